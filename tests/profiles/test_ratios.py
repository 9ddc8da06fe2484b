"""Ratios from small invented filings, each worked out beside its test."""

import numpy as np
import pytest

from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.engine.schema.display import display
from bankrisk_dagster.measures.ratios.definitions import NAMES
from bankrisk_dagster.measures.ratios.peers import PeerGroup, percentiles


def bank(assets, **lines):
    sheet = {"RCON2170": assets, "RCON2948": 0.9 * assets, "RCON3210": 0.1 * assets, "RCON2122": 0.5 * assets}
    return {code: 1000 * value for code, value in (sheet | lines).items()}


def ratios(project):
    return project.query("FROM bank_ratios WHERE basis = 'call_bank' ORDER BY bank, report_date")


def test_each_ratio_has_a_column_a_percentile_and_an_explanation():
    assert set(NAMES) <= set(catalog.tables()["bank_ratios"].column_names)
    assert {f"{name}_percentile" for name in NAMES} <= set(catalog.tables()["ratio_percentiles"].column_names)
    assert list(display().explain["bank_ratios"].topics) == NAMES


def test_flows_are_annualized_and_set_against_the_mean_from_december(filed):
    project = filed(
        {
            (1, "2018-12-31"): bank(900, RIAD4340=20),
            (1, "2019-03-31"): bank(1000, RIAD4340=2, RIAD4635=3, RIAD4605=1),
            (1, "2019-06-30"): bank(1400, RIAD4340=8, RIAD4635=5, RIAD4605=1),
        }
    )
    june = ratios(project).iloc[-1]
    assert (june.roa, june.roe, june.roa_quarter) == pytest.approx((16 / 1100, 16 / 110, 24 / 1200))
    assert (june.net_chargeoff_ratio, june.net_chargeoff_ratio_quarter) == pytest.approx((8 / 550, 8 / 600))
    assert june[["asset_growth", "net_interest_margin", "cre_to_capital"]].isna().all()


def test_a_quarters_own_ratio_needs_the_quarter_before(filed):
    (row,) = ratios(filed({(1, "2019-09-30"): bank(1000, RIAD4340=9)})).itertuples()
    assert row.roa == pytest.approx(0.012) and np.isnan(row.roa_quarter)


def test_a_bank_without_risk_based_capital_gets_the_ratios_that_apply(filed):
    loans = {"RCONF158": 50, "RCONF159": 60, "RCON1460": 100, "RCONF161": 120, "RCON2746": 0, "RCON3123": 10}
    lines = loans | {"RCOA8274": 100, "RCOAA224": 1000}
    risk_based = {"RCOA3792": 120, "RCOAA223": 800, "RCOAP859": 96}
    day = "2023-12-31"
    filings = {
        (1, day): bank(1000, **lines, **dict.fromkeys(risk_based, 0)),
        (2, day): bank(1000, **lines, **risk_based),
    }
    simple, usual = ratios(filed(filings)).itertuples()
    assert (simple.leverage_ratio, simple.cre_to_capital, usual.cre_to_capital) == pytest.approx((0.1, 3, 2.75))
    assert np.isnan([simple.cet1_ratio, simple.total_capital_ratio]).all() and usual.cet1_ratio == pytest.approx(0.12)
    assert (simple.exceeds_construction_screen, usual.exceeds_construction_screen) == (True, False)


def test_growth_without_mergers_counts_the_absorbed_bank_a_year_ago(filed):
    filings = {(1, "2018-12-31"): bank(1000), (2, "2018-12-31"): bank(500), (1, "2019-12-31"): bank(1650)}
    deal = "predecessor_rssd_id, successor_rssd_id, date, deal_kind, deal_source\n2, 1, 2019-05-01, merger, nic"
    row = ratios(filed(filings, mergers=deal)).iloc[1]
    assert (row.asset_growth, row.organic_asset_growth) == pytest.approx((0.65, 0.1))


def test_a_quarter_with_only_the_fdics_totals_says_so(planted):
    totals = """
        fdic_cert, report_date, total_assets, equity, gross_loans, nonperforming_loans, net_income_ytd
        7, 2010-12-31, 200, 20, 100, 4, 1"""
    (row,) = ratios(planted(fdic_financials=totals)).itertuples()
    assert (row.bank, row.source) == ("CERT-7", "fdic")
    assert (row.noncurrent_ratio, row.roa) == pytest.approx((0.04, 0.005)) and np.isnan(row.cre_to_capital)


def test_a_percentile_counts_ties_half_and_needs_enough_peers():
    values = np.array([[1, 1], [2, np.nan], [2, np.nan], [5, 3], [np.nan, np.nan]])
    shares = percentiles(values, fewest=3)
    assert shares[:4, 0].tolist() == [0.125, 0.5, 0.5, 0.875]
    assert np.isnan(shares[4, 0]) and np.isnan(shares[:, 1]).all()


def test_only_a_material_gap_on_the_worse_side_stands_out():
    values = np.full((40, len(NAMES)), np.nan)
    bad_loans, roa = NAMES.index("unguaranteed_noncurrent_ratio"), NAMES.index("roa")
    values[:, bad_loans], values[:, roa] = 0.01, 0.01
    before = values.copy()
    values[0, bad_loans], values[1, bad_loans], values[1, roa] = 0.04, 0.012, 0.05
    group = PeerGroup(np.arange(40), np.zeros(40), np.ones(40), values, before, np.zeros((40, 2), bool), 5)
    level, change = (text for _, text in group.standouts(0))
    assert "4.00%, higher than all its 39 peers (median 1.00%)" in level and "up from 1.00% to 4.00%" in change
    assert not list(group.standouts(1))


def test_deterioration_needs_a_high_level_and_a_high_rise(planted):
    now_and_before = {1: (0.05, 0.01), 2: (0.06, 0.06), 3: (0.012, 0.001)} | dict.fromkeys(range(4, 31), (0.015, 0.015))
    rows = ["basis,bank,report_date,total_assets,loans_to_assets,noncurrent_ratio,unguaranteed_noncurrent_ratio"]
    for number, shares in now_and_before.items():
        days = zip(("2019-12-31", "2018-12-31"), shares, strict=True)
        rows += [f"call_bank,{number},{day},2000,0.6,{share},{share}" for day, share in days]
    marks = planted(bank_ratios="\n".join(rows)).query("FROM bank_signals")
    assert marks.query("is_deteriorating.fillna(False)").bank.tolist() == ["1"]
    assert marks[marks.report_date == "2018-12-31"].is_deteriorating.isna().all()
