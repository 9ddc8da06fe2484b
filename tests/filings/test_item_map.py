import pandas as pd
import pytest

from bankrisk_dagster.errors import InputError
from bankrisk_dagster.ingest.datasets.item_map import item_terms, mapped_codes, read_item_map
from bankrisk_dagster.measures.filings.captions import caption

Q = "2019-12-31"
CORE = "total_assets total_liabilities equity tier1_capital gross_loans deposits cash unused_commitments"
CORE += " large_time_deposits other_borrowings fed_funds_sold fed_funds_purchased past_due_loans nonaccrual_loans"


def values(project, concept):
    rows = project.query("SELECT rssd_id, value FROM filing_concepts WHERE concept = ?", concept)
    return dict(zip(rows.rssd_id, rows.value, strict=True))


@pytest.mark.parametrize("form", ["y9c", "call"])
def test_core_concepts_cover_every_quarter_from_1997_to_2026(form):
    items = read_item_map().query("form == @form")
    for quarter in pd.date_range("1997-03-31", "2026-12-31", freq="QE"):
        valid = items[(items.valid_from <= quarter) & ~(items.valid_to < quarter)]
        assert set(CORE.split()) <= set(valid.concept), quarter


def test_mapped_call_codes_are_in_the_feds_dictionary(validation_data):
    dictionary = pd.read_csv(validation_data / "keys" / "mdrm_call.csv.gz")
    items = read_item_map()
    items = items[(items.form == "call") & (items.valid_from <= dictionary.Start_Date.max())]
    assert set(item_terms(items).code.str[4:]) - set(dictionary.MDRM_Item.str[4:]) == set()


def test_a_malformed_sum_names_its_line():
    with pytest.raises(InputError, match=r"line 7: cannot read 'RCxx2170 RCxx2948'"):
        item_terms(pd.DataFrame({"item": [7], "codes": ["RCxx2170 RCxx2948"]}))


def test_consolidated_figure_is_preferred_item_by_item(filed):
    project = filed(
        {
            (1, Q): {"RCFD2170": 900, "RCON2170": 700, "RCFD0081": 5, "RCON0081": 4, "RCFD0071": None, "RCON0071": 2},
            (2, Q): {"RCON2170": 300, "RCON0081": 1, "RCON0071": None},
        }
    )
    assert values(project, "total_assets") == {1: 900, 2: 300}
    assert values(project, "cash") == {1: 7, 2: 1}


def test_blank_is_zero_but_absent_confidential_or_unasked_is_missing(filed):
    project = filed(
        {
            (1, Q): {"RCON2170": 100, "RCONJ457": None, "RCON5597": None, "RCON0081": 3},
            (2, Q): {"RCON2170": 100, "RCONJ457": "CONF", "RCON5597": 40},
            (3, Q): {"RCFD2170": 100},
        }
    )
    # Bank 3 would have filled RCFDJ457, which the file has no column for.
    assert values(project, "unused_ci_commitments") == {1: 0}
    assert values(project, "uninsured_deposits") == {2: 40}
    assert values(project, "cash") == {}


def test_a_changed_form_switches_on_its_date(filed):
    lines = dict.fromkeys(["BHCK3814", "BHCK3816", "BHCK6550", "BHCK3817", "BHCK3411", "BHCKJ457", "BHCKJ459"], 1)
    lines |= {"BHCK2170": 500, "BHCKJ458": 20, "BHCKPV10": 30, "BHCKPV11": 40}
    project = filed({(1, "2025-12-31"): lines, (2, "2026-03-31"): lines})
    assert values(project, "unused_commitments") == {1: 27, 2: 77}


def test_overlapping_rows_take_the_new_code_else_the_old(filed):
    day = "2014-06-30"
    project = filed({(1, day): {"BHCK8274": 10, "BHCA8274": 11}, (2, day): {"BHCK8274": 20, "BHCA8274": None}})
    assert values(project, "tier1_capital") == {1: 11, 2: 20}


def test_liabilities_shed_minority_interest_before_2001(filed):
    lines = {"BHCK2948": 90, "BHCK3000": 4}
    assert values(filed({(1, "2000-12-31"): lines, (2, "2001-03-31"): lines}), "total_liabilities") == {1: 86, 2: 90}


def test_every_code_of_the_map_has_a_caption():
    assert [code for code in mapped_codes() if not caption(code)] == []
    assert (caption("RCFD2170"), caption("RCFN2200")) == ("Total assets", "Foreign deposits")


def test_an_uninsured_estimate_counts_from_2002_and_a_zero_is_a_blank(filed):
    estimates = {"2001-03-31": 300, "2002-03-31": 300, "2002-06-30": 0}
    filings = {(1, day): {"RCON2170": 1000, "RCON2200": 900, "RCON5597": value} for day, value in estimates.items()}
    rows = filed(filings).query("FROM balance_sheets WHERE basis = 'call_bank' ORDER BY report_date")
    assert rows.uninsured_deposits.isna().tolist() == [True, False, True]


@pytest.mark.parametrize(("day", "narrow"), [("2016-12-31", 0.3), ("2017-03-31", 0.1)])
def test_one_liquidity_risk_is_comparable_across_2017(filed, day, narrow):
    blanks = dict.fromkeys(code for code in mapped_codes() if code.startswith(("RCON", "RCFN")))
    lines = {"RCON2170": 1000, "RCON2948": 900, "RCON3210": 100, "RCONJ473": 200, "RCONJ474": 100}
    row = filed({(1, day): blanks | lines}).query("FROM liquidity_risk WHERE basis = 'call_bank'").squeeze()
    assert (row.liquidity_risk, row.liquidity_risk_100k) == pytest.approx((narrow, 0.3))
