"""Share classes, links, currencies and other things that a firm's figures must agree with."""

import json

import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster.errors import InputError

LINKS = "name,inst_type,entity,permco,dt_start,dt_end\n"


def crsp(market, permno=10, shares=120_000, **columns):
    rows = {"PERMNO": permno, "TICKER": "BANK", "PERMCO": 55, "PRC": market.bank, "SHROUT": shares, "CFACPR": 1}
    return pd.DataFrame(rows | columns)


def inputs(project):
    return project.query("FROM market_inputs WHERE date = '2023-12-29' ORDER BY ticker")


@pytest.mark.parametrize("arrangement", ["one file", "no permco", "two files", "two tickers", "a day without a price"])
def test_a_companys_market_cap_is_that_of_all_its_classes(market, arrangement):
    classes = [
        crsp(market, 10, 90_000),
        crsp(market, 11, 30_000, TICKER="BANKB" if arrangement == "two tickers" else "BANK"),
    ]
    if arrangement == "a day without a price":
        classes[1].loc["2023-12-28", "PRC"] = np.nan
    files = {"prices/crsp.csv": pd.concat(classes).drop(columns=["PERMCO"] if arrangement == "no permco" else [])}
    project = market.folder(
        {"prices/a.csv": classes[0], "prices/b.csv": classes[1]} if arrangement == "two files" else files
    )
    assert inputs(project).query("status == 'ok'").market_cap.tolist() == pytest.approx([120 * market.bank.iloc[-1]])
    caps = project.table("given_market_caps").query("ticker == 'BANK'")
    assert caps.market_cap.to_numpy() == pytest.approx(120 * market.bank.to_numpy(), rel=0.02)


def test_the_new_york_feds_table_links_by_permco_and_date(market):
    links = LINKS + "OLD CO,Bank Holding Company,90000009,55,19900331,20230630\n"
    links += "BANK CO,Bank Holding Company,90000001,55,20230630,20230930\n"
    links += "".join(f"OTHER,Commercial Bank,{other},{other},20010331,20230930\n" for other in range(100, 130))
    project = market.folder(
        {"firms.csv": links + "THRIFT,Thrift,,57,20010331,20050331", "prices/crsp.csv": crsp(market)}
    )
    assert inputs(project)[["ticker", "rssd_id", "debt"]].values.tolist() == [["BANK", 90000001, 50_000]]
    ended = project.query("SELECT valid_to::VARCHAR AS day FROM listed_firms WHERE rssd_id = 90000009")
    assert ended.day.tolist() == ["2023-06-29"] and "not read" not in market.messages(project, "firms")
    unlinked = market.folder({"firms.csv": links, "prices/crsp.csv": crsp(market).drop(columns="PERMCO")})
    assert "no price file has any of its PERMCOs" in market.messages(unlinked, "listed_firms")


@pytest.mark.parametrize(
    ("sheet", "cap", "expected"),
    [
        (
            "gvkey,tic,datadate,curcdq,ltq\n1,BANK,2023-09-30,CAD,67000",
            "market_cap (USD m)",
            "in CAD and its market cap in USD",
        ),
        (
            "ticker,date,liabilities (C$ m)\nBANK,2023-09-30,67000",
            "market_cap (US$ m)",
            "in CAD and its market cap in USD",
        ),
        ("ticker,date,currency,liabilities (m)\nBANK,2023-09-30,EUR,67000", "market_cap (m)", "debt is in EUR"),
        ("ticker,date,liabilities ($m)\nBANK,2023-09-30,67000", "market_cap (GBP m)", "market cap is in GBP"),
        (
            "ticker,date,liabilities (CAD m)\nBANK,2023-09-30,67000",
            "market_cap (CAD m)",
            "in CAD, and are not converted",
        ),
        ("gvkey,tic,datadate,curcdq,ltq\n1,BANK,2023-09-30,USD,67000", "market_cap ($m)", None),
    ],
)
def test_currencies_are_not_mixed_in_silence(market, sheet, cap, expected):
    files = {"balance_sheets/a.csv": sheet, "market_caps/a.csv": f"date,ticker,{cap}\n2023-12-29,BANK,5000"}
    (row,) = inputs(market.folder(files | {"y9c/bank.csv": None, "prices/BANK.csv": market.bank})).itertuples()
    said = row.status_detail if pd.isna(row.debt) else row.caution
    assert expected in said if expected else pd.isna(said)


def test_a_small_holder_is_said_to_file_another_form(market):
    files = {
        "prices/BANK.csv": market.bank,
        "y9c/bank.csv": "RSSD9001,RSSD9999,BHCK2170,BHSP2170\n90000001,20230630,,81000",
    }
    assert "files the Y-9SP" in inputs(market.folder(files)).status_detail[0]


def company_facts(last_cover=None, with_balance_count=True):
    """Three quarterly reports of a firm with 120 million shares. `last_cover` changes the newest one's cover."""
    covers, sheets = [], []
    for number, (end, counted, filed) in enumerate(
        [("03-31", "04-28", "05-05"), ("06-30", "07-28", "08-04"), ("09-30", "10-27", "11-03")]
    ):
        filing = {"accn": f"0000000042-23-00000{number}", "form": "10-Q", "filed": f"2023-{filed}"}
        covers.append(filing | {"end": f"2023-{counted}", "val": 120e6})
        sheets.append(filing | {"end": f"2023-{end}"})
    covers[-1] |= last_cover or {}
    lines = {"Assets": 52e9, "Liabilities": 50e9, "StockholdersEquity": 2e9}
    gaap = {tag: {"units": {"USD": [sheet | {"val": value} for sheet in sheets]}} for tag, value in lines.items()}
    if with_balance_count:
        gaap["CommonStockSharesOutstanding"] = {"units": {"shares": [sheet | {"val": 120e6} for sheet in sheets]}}
    return {
        "cik": 42,
        "facts": {"dei": {"EntityCommonStockSharesOutstanding": {"units": {"shares": covers}}}, "us-gaap": gaap},
    }


def from_sec(market, text):
    files = {"y9c/bank.csv": None, "firms.csv": "ticker,cik\nBANK,42", "prices/BANK.csv": market.bank}
    return market.folder(files | {"sec/CIK42.json": text})


@pytest.mark.parametrize("count", [12e6, 1200e6, 60e6])
@pytest.mark.parametrize("with_balance_count", [True, False])
def test_a_slip_on_the_cover_is_mended_or_marked(market, count, with_balance_count):
    project = from_sec(market, json.dumps(company_facts({"val": count}, with_balance_count)))
    (row,) = inputs(project).itertuples()
    assert row.filed_shares == 120 if with_balance_count else (row.filed_shares == 120 or pd.notna(row.caution))
    assert (project.table("sec_share_counts").split_factor == 1).all()


def test_a_cover_that_is_dated_too_early_is_not_passed_over_in_silence(market):
    year_off = from_sec(market, json.dumps(company_facts({"end": "2022-10-27", "val": 118e6})))
    assert inputs(year_off).filed_shares[0] == 118 and "a year too early" in market.messages(year_off, "sec_reports")
    far_off = from_sec(market, json.dumps(company_facts({"end": "2013-10-27", "val": 118e6})))
    assert inputs(far_off).filed_shares[0] == 120 and "is not used" in market.messages(far_off, "sec_share_counts")


@pytest.mark.parametrize("field", ["val", "end", "accn", "form", "filed"])
@pytest.mark.parametrize("junk", ["null", "9" * 5000], ids=["null", "huge"])
def test_one_bad_fact_costs_only_that_fact(market, field, junk):
    project = from_sec(market, json.dumps(company_facts({field: "JUNK"})).replace('"JUNK"', junk))
    assert inputs(project)[["filed_shares", "debt"]].values.tolist() == [[120, 50_000]]


def test_a_huge_id_is_refused_with_the_files_name(market):
    with pytest.raises(InputError, match=r"sec/CIK42\.json"):
        from_sec(market, json.dumps(company_facts()).replace('"cik": 42', f'"cik": {"9" * 5000}')).table("sec_facts")


@pytest.mark.parametrize(
    ("column", "is_read"), [("RF", True), ("RF", False), ("Remarks", False), ("NOTE", False), ("WHY", False)]
)
def test_a_wide_table_may_hold_regions_financial_a_rate_or_remarks(market, column, is_read):
    words = pd.Series("halted, see news", market.bank.index[[3, 40]])
    third = market.paths(2)[0] / 2 if is_read else (5 + market.index / 1e5 if column == "RF" else words)
    project = market.folder(
        {"prices/all.csv": pd.DataFrame({"JPM": market.bank, "BAC": market.paths(1)[0], column: third})}
    )
    assert set(project.table("prices").ticker) == {"^GSPC", "JPM", "BAC", *([column] if is_read else [])}
    assert is_read or column in market.messages(project, "prices")


@pytest.mark.parametrize("period", ["W-SUN", "M"])
def test_a_bar_that_is_dated_by_its_start_counts_from_its_end(market, period):
    closes = market.bank.groupby(market.bank.index.to_period(period)).last()
    bars = closes.set_axis(closes.index.start_time.rename("Date"))
    prices = market.folder({"prices/BANK.csv": bars}).table("prices").query("ticker == 'BANK'")
    assert prices.price.tolist() == market.bank.asof(prices.date).tolist() == closes.tolist()
