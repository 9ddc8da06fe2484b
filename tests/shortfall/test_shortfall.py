import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster import models

DAY = "2019-12-31"
# Acharya, Engle and Steffen (2021): market cap, liquidity risk, unused C&I, then the add-ons, low and high.
PAPER = pd.DataFrame(
    [
        ("BAC", 316_808, 0.257, 310_824, 2_690, 5_697, 27_761, 43_799),
        ("C", 174_415, 0.371, 200_912, 1_739, 3_682, 22_047, 34_784),
        ("JPM", 437_226, 0.203, 273_278, 2_365, 5_009, 30_276, 47_766),
        ("KEY", 19_936, 0.417, 33_070, 286, 606, 2_834, 4_472),
        ("USB", 92_603, 0.463, 96_020, 831, 1_760, 14_631, 23_084),
    ],
    columns=["ticker", "market_cap", "liquidity", "unused", "draw_low", "draw_high", "price_low", "price_high"],
)


@pytest.fixture
def market(planted):
    """A project with the given firms' market caps, debt and LRMES, and their filings of 2019Q3."""

    def build(rows, settings=None):
        rows = pd.DataFrame(rows)
        rows = pd.DataFrame(
            {"date": DAY, "k": None, "liquidity": 0.2, "unused": 100, "rssd_id": rows.index + 1} | dict(rows)
        )
        rows["status"] = np.where(rows.debt.isna(), "no current balance sheet", "ok")
        filings = rows.assign(basis="y9c", report_date="2019-09-30", status="ok")
        filings = filings.rename(columns={"liquidity": "liquidity_risk", "unused": "unused_ci_commitments"})
        key = ["basis", "rssd_id", "report_date", "status"]
        return planted(
            settings,
            firm_dates=rows[["ticker", "date", "rssd_id", "k"]],
            market_inputs=rows[["ticker", "date", "rssd_id", "market_cap", "debt", "status"]],
            lrmes=rows[["ticker", "date"]].assign(lrmes_beta=rows.lrmes, lrmes_mes=rows.lrmes / 2, status="ok"),
            balance_sheets=filings[[*key, "unused_ci_commitments"]],
            liquidity_risk=filings[[*key, "liquidity_risk"]],
        )

    return build


def firm(ticker="A", **values):
    return {"ticker": ticker, "market_cap": 100, "debt": 900, "lrmes": 0.5, **values}


def test_addons_reproduce_the_papers_tables(market):
    inputs = PAPER[["ticker", "market_cap", "liquidity", "unused"]].assign(debt=1e6, lrmes=0.43)
    as_tabled = market(inputs, {"srisk_c": {"as_in_paper_tables": True}}).table("srisk_c")
    for scenario in ("low", "high"):
        rows = as_tabled[as_tabled.scenario == scenario]
        np.testing.assert_allclose(rows.drawdown_addon, PAPER[f"draw_{scenario}"], atol=1)
        # The paper prints liquidity risk to three digits.
        np.testing.assert_allclose(rows.repricing_addon, PAPER[f"price_{scenario}"], rtol=0.0005 / 0.203)
    by_formula = market(inputs).table("srisk_c")
    np.testing.assert_allclose(by_formula.repricing_addon, 0.92 * as_tabled.repricing_addon)
    np.testing.assert_allclose(
        by_formula.srisk_c, by_formula[["srisk", "drawdown_addon", "repricing_addon"]].sum(axis=1)
    )


def test_total_lrmes_is_capped_at_one_and_missing_is_not_zero(market):
    project = market([firm("A", lrmes=0.95, liquidity=0.9), firm("B", liquidity=None)])
    rows = project.query("FROM srisk_c WHERE scenario = 'high' ORDER BY ticker")
    assert rows.repricing_addon[0] == pytest.approx(0.92 * 0.05 * 100)
    assert np.isnan(rows.srisk_c[1]) and rows.status[1] == "no liquidity risk"


def test_srisk_keeps_its_sign_while_totals_and_shares_count_shortfalls(market):
    project = market(
        [firm("A"), firm("B", debt=1550), firm("C", debt=100), firm("D", debt=None), firm("E", lrmes=None)]
    )
    rows = project.table("srisk")
    np.testing.assert_allclose(rows.srisk, [26, 78, -38, np.nan, np.nan])
    np.testing.assert_allclose(rows.srisk_share, [0.25, 0.75, 0, np.nan, np.nan])
    np.testing.assert_allclose(models.srisk(rows.market_cap, rows.debt, rows.lrmes), rows.srisk)
    assert rows.srisk_rank[:3].tolist() == [2, 1, 3]
    assert rows.status[3:].tolist() == ["no current balance sheet", "no LRMES"]
    assert rows.stressed_market_leverage[0] == pytest.approx(50 / 950)
    assert rows.market_risk_weight[0] == pytest.approx(1 / 0.54)
    system = project.table("srisk_system").iloc[0]
    assert (system.firms, system.firms_short, system.srisk) == (3, 2, pytest.approx(104))


def test_k_differs_by_firm_and_a_setting_picks_the_lrmes(market):
    rows = market([firm("A", k=0.055), firm("B", k=None)], {"srisk": {"k": 0.1, "lrmes": "mes"}}).table("srisk")
    np.testing.assert_allclose(rows.srisk, [0.055 * 900 - 0.945 * 75, 90 - 0.9 * 75])


def test_a_change_is_put_down_to_what_moved(market):
    moves = [{}, {"debt": 1000}, {"debt": 1000, "market_cap": 80}, {"debt": 1000, "market_cap": 80, "lrmes": 0.6}]
    days = ["2019-09-30", "2019-10-31", "2019-11-29", DAY]
    rows = market([firm(date=day, **move) for day, move in zip(days, moves, strict=True)]).table("srisk_changes")
    np.testing.assert_allclose(
        rows[["debt_effect", "equity_effect", "risk_effect"]], np.diag([8, 9.2, 7.36]), atol=1e-9
    )


def test_cash_requirement_reproduces_the_papers_illustration(market):
    days = ["2019-08-30", "2019-09-30", "2019-10-31", "2019-11-29"]
    project = market([firm(date=day, debt=debt) for day, debt in zip(days, [5000, 1100, 1000, 900], strict=True)])
    grid = project.query("FROM cash_requirement_grid WHERE date = '2019-11-29' ORDER BY q DESC")
    np.testing.assert_allclose(grid.cash_to_equity, [0.07, 0.26, 0.45])
    rows = project.table("cash_requirement")
    assert rows.cash_to_equity_3m[:2].isna().all()
    assert rows.cash_to_equity_3m[3] == pytest.approx((0.19 + 0.13 + 0.07) / 3)
    inputs = {"equity": rows.market_cap, "debt": rows.debt, "lrmes": rows.lrmes}
    np.testing.assert_allclose(models.debt_reduction(**inputs), rows.debt_reduction)
    assert 0.06 * (900 - rows.debt_reduction[3]) == pytest.approx(0.94 * 50)


def test_the_systems_change_leaves_out_firms_that_join_or_leave(planted):
    firms = """
        ticker, date, srisk, srisk_share, debt, status
        A, 2019-11-29, 10, 0.1, 100, ok
        B, 2019-11-29, 90, 0.9, 900, ok
        A, 2019-12-31, 20, 0.2, 100, ok
        B, 2019-12-31, 80, 0.8, 900, ok
        A, 2020-01-31, 25, 1, 100, ok
        C, 2020-01-31, -5, 0, 10, ok"""
    rows = planted(srisk=firms, srisk_c=pd.DataFrame()).table("srisk_system")
    assert rows.srisk.tolist() == [100, 100, 25]
    assert rows.srisk_same_firms_change.tolist() == pytest.approx([np.nan, 0, 5], nan_ok=True)
    assert (rows.coverage_break.tolist(), rows.coverage_period.tolist()) == ([False, False, True], [1, 1, 2])
    assert (rows.largest_joined[2], rows.largest_dropped[2]) == ("C", "B")
    assert rows.caution.isna().tolist() == [True, True, False]
