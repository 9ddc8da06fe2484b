"""Invented SEC filings, each with a slip that real filers make."""

import json

import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster.errors import InputError

COVER, IN_BALANCE_SHEET = "EntityCommonStockSharesOutstanding", "CommonStockSharesOutstanding"


def report(filed, end, liabilities=900e6, shares=10e6, counted=None, form="10-Q", **more):
    """The facts of one filing: a tag, its date and its value."""
    amounts = {"Liabilities": liabilities, "Assets": (liabilities or 900e6) + 100e6, "StockholdersEquity": 100e6} | more
    facts = [(tag, end, value) for tag, value in amounts.items()]
    facts += [(COVER, counted or filed, count) for count in np.atleast_1d(shares).tolist()]
    return [
        (tag, {"end": day, "val": value, "accn": f"a{filed}", "form": form, "filed": filed})
        for tag, day, value in facts
    ]


@pytest.fixture
def folder(tmp_path, project):
    def build(*reports, y9c=None):
        facts = {}
        for tag, fact in (fact for one in reports for fact in one):
            taxonomy, unit = "dei" if tag == COVER else "us-gaap", "shares" if "Shares" in tag else "USD"
            facts.setdefault(taxonomy, {}).setdefault(tag, {"units": {unit: []}})["units"][unit].append(fact)
        for part in ("sec", "prices", "y9c"):
            (tmp_path / part).mkdir(exist_ok=True)
        (tmp_path / "sec/facts.json").write_text(json.dumps({"cik": "0000000007", "facts": facts}))
        (tmp_path / "firms.csv").write_text("ticker,cik,rssd_id\nAAA,7,1\n")
        days = pd.bdate_range("2020-04-01", "2021-09-30")
        pd.DataFrame({"Date": days, "Close": 10 + np.arange(len(days)) % 3 / 100}).to_csv(tmp_path / "prices/AAA.csv")
        if y9c:
            (tmp_path / "y9c/extract.csv").write_text(f"RSSD9001,RSSD9999,BHCK2170,BHCK2948,BHCK3210,BHCK3459\n{y9c}")
        return project(tmp_path, market={"frequency": "daily"})

    return build


def inputs(built):
    return built.table("market_inputs").set_index("date")


def test_a_filing_counts_from_the_day_it_was_filed_until_it_expires(folder):
    rows = inputs(folder(report("2020-05-05", "2020-03-31")))
    assert rows.loc["2020-05-04", "status"] == "no current balance sheet"
    first = rows.loc["2020-05-05"]
    assert (first.debt, first.debt_source, first.market_cap_source) == (900, "sec", "sec_shares")
    assert (first.market_cap, first.debt_accession) == (pytest.approx(10 * first.price), "a2020-05-05")
    assert "its last balance sheet is of 2020-03-31" in rows.loc["2020-11-27", "status_detail"]


def test_a_restatement_changes_no_earlier_row_and_never_replaces_a_newer_quarter(folder):
    filed = [report("2020-05-05", "2020-03-31"), report("2020-08-05", "2020-06-30", 950e6, 11e6)]
    before = inputs(folder(*filed))
    old_quarter = report("2020-09-01", "2020-03-31", 800e6, 9e6, counted="2020-05-05", form="10-Q/A")
    new_quarter = report("2020-10-01", "2020-06-30", 970e6, 11.5e6, counted="2020-08-05", form="10-Q/A")
    built = folder(*filed, old_quarter, new_quarter)
    after = inputs(built)
    pd.testing.assert_frame_equal(after[:"2020-09-30"], before[:"2020-09-30"])
    assert after.loc["2020-10-01", ["debt", "filed_shares"]].tolist() == [970, 11.5]
    assert built.issues("sec_reports").message.str.contains("liabilities of 2020-06-30 restated by").any()


def test_the_fresher_of_the_y9c_and_the_sec_is_used_and_the_y9c_on_a_tie(folder):
    filed = [report("2020-05-05", "2020-03-31"), report("2020-08-05", "2020-06-30", 950e6, counted="2020-06-30")]
    rows = inputs(folder(*filed, y9c="1,20200630,1051000,951000,100000,10100000"))
    assert rows.loc[["2020-08-04", "2020-08-05", "2020-08-14"], "debt"].tolist() == [900, 950, 951]
    assert rows.loc[["2020-08-13", "2020-08-14"], "market_cap_source"].tolist() == ["sec_shares", "filed_shares"]


@pytest.mark.parametrize(
    ("slip", "debt", "shares", "logged"),
    [
        ({"shares": 0}, 950, 10, "refused: it is zero"),
        ({"shares": 10.2e9}, 950, 10.2, "multiplied by 0.001"),
        ({"shares": 10.2e3}, 950, 10.2, "multiplied by 1000"),
        ({"shares": [8e6, 2.2e6]}, 950, 10, "2 different ones"),
        ({"shares": 10.2e6, "counted": "2021-06-24"}, 950, 10.2, "dated 2021-06-24, after the filing"),
        ({"Liabilities": 950e3}, 900, 10, "do not fit its assets"),
        ({"shares": [], IN_BALANCE_SHEET: 10.3e6}, 950, 10.3, None),
        ({"Liabilities": None, "MinorityInterest": 5e6}, 945, 10, None),
        ({"StockholdersEquityIncludingPortionAttributableToNoncontrollingInterest": -4e6}, 950, 10, None),
        ({"form": "20-F"}, 900, 10, None),
    ],
)
def test_each_slip_is_repaired_or_refused_and_logged(folder, slip, debt, shares, logged):
    built = folder(report("2020-05-05", "2020-03-31"), report("2020-08-05", "2020-06-30", 950e6, **slip))
    assert inputs(built).loc["2020-08-05", ["debt", "filed_shares"]].tolist() == pytest.approx([debt, shares])
    messages = built.query("FROM _issues WHERE step = 'sec_reports'").message.tolist()
    assert [logged in message for message in messages] == ([True] if logged else [])


def test_shares_issued_after_the_balance_sheet_are_no_split_and_get_a_caution(folder):
    merger = report("2020-08-05", "2020-06-30", shares=20e6, **{IN_BALANCE_SHEET: 10e6})
    rows = inputs(folder(report("2020-05-05", "2020-03-31"), merger))
    assert rows.loc["2020-08-04", ["split_factor", "filed_shares"]].tolist() == [1, 10]
    assert "debt may miss a merger" in rows.loc["2020-08-05", "caution"]


def test_a_filer_without_a_count_is_told_what_to_add(folder):
    row = inputs(folder(report("2020-05-05", "2020-03-31", shares=[]))).loc["2020-05-05"]
    assert row.status == "no market cap" and "two classes. Add a file to market_caps/" in row.status_detail


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"cik": 7, "facts": {"us-gaap": {"Assets": {"units": {"USD": [{"val": 1}]}}}}}', "lacks the field 'form'"),
        ('{"cik": 7, "facts"', "not whole, valid JSON"),
        ("[1, 2]", "is not the SEC's"),
        ("<html>", "is a web page"),
        ("", "is empty"),
    ],
)
def test_a_broken_file_is_refused_by_name(tmp_path, project, content, cause):
    (tmp_path / "sec").mkdir()
    (tmp_path / "sec/CIK7.json").write_text(content)
    with pytest.raises(InputError, match=f"sec/CIK7.json.*{cause}"):
        project(tmp_path).table("sec_facts")
