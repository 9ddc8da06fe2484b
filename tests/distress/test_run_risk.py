import pandas as pd
import pytest

# RSSD ids, as in the Call Reports.
SILICON_VALLEY_BANK, FIRST_REPUBLIC = 802866, 4114567


@pytest.fixture
def banks(planted):
    """Five banks with deposits of 800 that cost 1%, when the market rate is 4.5%. The first two have one holder."""
    ids, day = [1, 2, 3, 4, 5], "2022-03-31"
    each = pd.DataFrame({"rssd_id": ids, "report_date": day})
    sheets = each.assign(basis="call_bank", total_assets=1000, deposits=800, foreign_deposits=[100, 0, 0, 0, 0])
    sheets = sheets.assign(uninsured_deposits=[200, None, None, None, 0], status="ok")
    group = sheets[:1].assign(basis="call_group", rssd_id=10, total_assets=5000, deposits=1600)
    lines = each.assign(basis="call_bank", concept="deposit_interest_ytd", value=[1.75, 2, 2, 2, 10])
    marks = pd.concat([sheets, group])[["basis", "rssd_id", "report_date", "status"]]
    return (
        planted(
            balance_sheets=pd.concat([sheets, group]),
            filers=each.assign(form="call", fdic_cert=ids),
            holders=each[:2].assign(group_rssd_id=10),
            concept_values=pd.concat([lines, lines[2:3].assign(concept="deposits_over_limit", value=80)]),
            fdic_financials=f"fdic_cert, report_date, insured_share\n1, {day}, 0.1\n2, {day}, 0.25",
            yield_curves=f"curve, date, maturity, zero_yield\ntreasury, {day}, 10, 0.045",
            rate_scenarios=marks.assign(scenario="today", marked_equity=-20),
        )
        .table("run_risk")
        .set_index("rssd_id")
    )


def test_equity_after_a_run_by_hand_from_each_source_of_uninsured_deposits(banks):
    worth = (0.045 - 0.01 - 0.015) / (0.045 + 0.1)
    assert banks.uninsured_source[[1, 2, 3]].tolist() == ["reported", "fdic", "large_accounts"]
    assert banks.uninsured_share[[1, 2, 3]].tolist() == pytest.approx([300 / 800, 0.75, 0.1])
    expected = [-20 + worth * insured for insured in (500, 200, 720, 500 + 200)]
    assert banks.equity_after_run[[1, 2, 3, 10]].tolist() == pytest.approx(expected)
    # Unknown is not zero, and dear deposits are worth nothing rather than less.
    assert pd.isna(banks.equity_after_run[4]) and "neither reported" in banks.status[4]
    assert banks.equity_after_run[5] == -20


def test_the_banks_that_were_run_on_in_2023_rank_among_the_worst(real):
    large = real.query(
        "FROM run_risk WHERE basis = 'call_bank' AND report_date = '2022-12-31' AND total_assets > 10000"
    ).set_index("rssd_id")
    places = large.equity_after_run_to_assets.rank()
    assert places.count() == len(large) > 150
    assert places[SILICON_VALLEY_BANK] <= 5 and places[FIRST_REPUBLIC] <= len(large) / 10


def test_the_record_shows_hits_and_misses(real):
    record = real.table("track_record").set_index(["episode", "outcome", "measure"]).sort_index()
    assert record.verdict["2023", "failure, above $10bn", "Equity after a run"] == "helped"
    assert record.verdict["2023", "stock loss", "LRMES from beta"] == "no better than chance"
    assert record.verdict["2020", "stock loss", "Inflation ΔV"] == "misled"
    # An independent calculation gave 0.74.
    foreseen = record.score["2023, a year ahead", "securities loss by 2022Q3", "Inflation ΔV"]
    assert foreseen == pytest.approx(0.74, abs=0.03)
    compared = real.table("market_measure_record").set_index("measure")
    assert {"ΔCoVaR", "Historical MES", "LRMES from beta", "Distance to default"} <= set(compared.index)
    assert compared.notna().all(axis=None)
