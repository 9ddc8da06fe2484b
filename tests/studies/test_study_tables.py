"""The samples behind the studies, on small planted tables."""

import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster.errors import InputError
from bankrisk_dagster.settings import parse_settings

DAYS = pd.bdate_range("2018-06-01", "2020-12-31")
MARKET = np.random.default_rng(0).normal(0, 0.01, len(DAYS))


def prices(**log_returns):
    return pd.concat(
        pd.DataFrame({"ticker": ticker, "date": DAYS[: len(returns)], "return_index": np.exp(np.cumsum(returns))})
        for ticker, returns in ({"^GSPC": MARKET} | log_returns).items()
    )


def test_a_window_uses_only_what_is_dated_before_it(alone):
    in_window = (DAYS >= "2020-01-01") & (DAYS <= "2020-03-23")
    returns = np.where(DAYS < "2020-01-01", 1.5 * MARKET, -0.01)
    project = alone(
        "return_samples window_returns study_windows",
        listed_firms="ticker, rssd_id\nAAA, 1\nAAB, 1\nGONE, 2\nSTALE, 3",
        prices=prices(AAA=returns, AAB=returns, GONE=returns[DAYS < "2020-02-15"], STALE=returns),
        balance_sheets="""
            basis, rssd_id, report_date, total_assets, net_income_ytd, status
            y9c, 1, 2019-09-30, 1000, 7.5, ok
            y9c, 1, 2020-03-31, 2000, 1, ok
            call_group, 1, 2019-12-31, 3000, 1, ok
            y9c, 2, 2019-12-31, 1000, 1, ok
            y9c, 3, 2018-12-31, 1000, 1, ok""",
        income_flows="basis, filer_id, report_date, concept, year_to_date\ny9c, 1, 2019-09-30, net_income_ytd, 7.5",
        credit_line_drawdowns="basis, rssd_id, report_date, gross_drawdown\ncall_group, 1, 2020-03-31, 0.02",
        srisk="ticker, date, srisk, srisk_share, status\nAAA, 2019-12-31, 50, 1, ok\nAAA, 2020-01-31, 900, 1, ok",
        rates="instrument, maturity, date, rate\ntreasury, 0.25, 2019-12-31, 0.0365",
        firm_characteristics="""
            bank, date, characteristic, value
            AAA, 2015-12-31, primary_dealer, 1
            AAA, 2015-12-31, oil_exposure, 0.5
            1, 2019-12-31, oil_exposure, 0.1
            AAA, 2020-01-01, oil_exposure, 0.9""",
    )
    bank, gone, stale = project.query("FROM return_samples WHERE study = 'covid_crash' ORDER BY ticker").itertuples()
    assert bank.excess_return == pytest.approx(-0.01 * in_window.sum() - np.log(1.0083))
    assert (bank.beta, bank.idiosyncratic_volatility) == pytest.approx((1.5, 0), abs=1e-6)
    assert (bank.total_assets, bank.return_on_assets, bank.srisk_to_assets) == pytest.approx((1000, 0.01, 0.05))
    assert (bank.drawdown_basis, bank.oil_exposure, bank.primary_dealer) == ("call_group", 0.1, 1)
    assert (gone.status, stale.status) == ("no price at the end of the window", "no current filing")


def test_windows_without_data_are_skipped_with_a_reason(alone):
    own = {"mine": {"start": "2023-03-08", "end": "2023-03-17"}}
    project = alone("liquidity_regressions study_windows", {"studies": {"windows": own}})
    assert project.table("liquidity_regressions").empty
    issues = project.issues("liquidity_regressions").set_index("subject").message
    assert (
        issues["mine"] == issues["covid_crash"] == "skipped: no bank in the firm list has prices at the window's start"
    )


def test_a_window_cannot_take_another_studys_name():
    with pytest.raises(InputError, match="belongs to another study"):
        parse_settings({"studies": {"windows": {"lending": {"start": "2020-01-01", "end": "2020-02-01"}}}}, "test")


FITS = """
    study, model, term, coefficient, p_value, n_obs
    covid_crash, baseline, liquidity_risk, -0.3, 0.01, 50
    covid_crash, controls_3, liquidity_risk, {gamma}, 0.02, 48
    covid_crash, oil, liquidity_risk, -0.9, 0.01, 50
    system_drawdowns, market_return, market_return, {slope}, 0.01, 20
    system_drawdowns, market_return, constant, 0.2, 0.5, 20
    system_drawdowns, lowest_market_return, lowest_market_return, -0.5, 0.01, 20
    system_drawdowns, lowest_market_return, constant, -0.02, 0.5, 20"""
ESTIMATED = {"srisk_c": {"gamma_source": "estimated", "drawdown_rate_source": "estimated"}}


@pytest.mark.parametrize(
    ("settings", "gammas", "rates"), [(ESTIMATED, [0.5, 0.3], [0.3, 0.18]), ({}, [0.538, 0.341], [0.2291, 0.1082])]
)
def test_scenarios_take_the_chosen_source_and_name_it(alone, settings, gammas, rates):
    project = alone("srisk_c_scenarios", settings, liquidity_regressions=FITS.format(gamma=-0.5, slope=-0.25))
    rows = project.table("srisk_c_scenarios")
    assert (list(rows.gamma), list(rows.drawdown_rate)) == (pytest.approx(gammas), pytest.approx(rates))
    assert list(rows.estimated_gamma) == [0.5, 0.3]
    assert ("model controls_3, 48 banks" if settings else "settings") in rows.gamma_source[0]


@pytest.mark.parametrize(("fits", "missing"), [(pd.DataFrame(), 2), (FITS.format(gamma=0.1, slope=0.25), 1)])
def test_an_estimate_that_cannot_be_had_is_null_and_logged(alone, fits, missing):
    project = alone("srisk_c_scenarios", ESTIMATED, liquidity_regressions=fits)
    rows = project.table("srisk_c_scenarios")
    assert rows.gamma.isna().sum() == rows.drawdown_rate.isna().sum() == missing
    assert project.issues("srisk_c_scenarios").message.str.contains("not estimated").sum() == 2 * missing


def test_a_relationship_without_later_loans_counts_as_zero(alone):
    loans = """
        borrower, bank, loan_type, date, sequence, rssd_id, ticker, amount
        X, AAA, term loan, 2019-05-01, 1, , AAA, 5
        X, 1, term loan, 2020-03-31, 1, 1, , 7
        X, 1, term loan, 2018-12-31, 1, 1, , 100
        Y, 2, term loan, 2020-04-01, 1, 2, ,"""
    project = alone(
        "lending_relationships",
        new_loans=loans,
        listed_firms="ticker, rssd_id\nAAA, 1",
        credit_line_drawdowns="""
            basis, rssd_id, report_date, gross_drawdown
            y9c, 1, 2020-03-31, 0.02
            y9c, 1, 2020-06-30, 9""",
    )
    x, y = project.table("lending_relationships").itertuples()
    assert (x.loans_before, x.loans_after, x.amount_before, x.amount_after, x.gross_drawdown) == (2, 0, 12, 0, 0.02)
    assert (y.loans_after, pd.isna(y.amount_after)) == (1, True)
    assert list(project.issues("lending_relationships").subject) == ["2"]


def test_failures_are_counted_only_where_the_list_reaches(alone):
    quarters = pd.date_range("2000-03-31", "2001-12-31", freq="QE")
    rows = alone(
        "failure_history",
        csi_system=pd.DataFrame({"report_date": quarters}),
        system_conditions=pd.DataFrame({"report_date": quarters, "conditions": np.arange(8.0)}),
        bank_failures="fdic_cert, date\n1, 2000-10-01\n2, 2000-12-31\n3, 2001-05-03",
    ).table("failure_history")
    assert (list(rows.failures), list(rows.lagged_conditions)) == ([2, 0, 1], [0, 1, 2])


def test_shortfalls_and_outcomes_follow_the_papers_equations(alone):
    returns = np.where(DAYS <= "2019-07-15", 0.01, 0.03) * np.resize([1, -1], len(DAYS)) - 0.001
    project = alone(
        "stress_test_banks stress_test_participants",
        stress_test_results="""
            exercise, scenario, bank, ticker, start_date, disclosure_date, capital_start, capital_end, \
            tier1_capital_end, risk_weighted_assets_start, risk_weighted_assets_end, total_assets_start, \
            total_assets_end, sovereign_buffer
            E, severely adverse, AAA, AAA, 2018-12-31, 2019-07-15, 30, 24, 27, 350, 400, 1000, 1000, 2
            E, baseline, AAA, AAA, 2018-12-31, 2019-07-15, 30, 99, 99, 350, 400, 1000, 1000, 2
            F, mild, AAA, AAA, 2018-12-31, , 30, 99, 99, 350, 400, 1000, 1000, 2
            F, harsh, AAA, AAA, 2018-12-31, , 30, 99, 99, 350, 400, 1000, 1000, 2""",
        listed_firms="ticker, rssd_id, k\nAAA, 1, 0.055",
        prices=prices(AAA=returns),
        srisk="""
            ticker, date, market_cap, lrmes
            AAA, 2018-12-31, 80, 0.4
            AAA, 2019-06-28, 50, 0.5
            AAA, 2019-07-31, 20, 0.6""",
        csi="""
            basis, rssd_id, report_date, distressed_csi, status
            y9c, 1, 2018-09-30, 1.5, ok
            call_group, 1, 2018-12-31, 9, ok
            y9c, 1, 2019-03-31, 9, ok""",
    )
    (bank,) = project.table("stress_test_banks").itertuples()
    shortfalls = (
        bank.shortfall_floored,
        bank.shortfall,
        bank.shortfall_with_sovereign_buffer,
        bank.shortfall_on_assets,
    )
    assert shortfalls == pytest.approx((0, -4, 3.5, 31))
    assert (bank.risk_weight_end, bank.risk_weight_change, bank.capital_fall) == pytest.approx((0.4, 0.05, 0.2))
    assert (bank.lrmes, bank.forecast_lrmes, bank.distressed_zone) == (0.4, 0.5, "orange")
    assert (bank.realized_fall, bank.realized_loss) == pytest.approx((0.13, 6.5))
    assert (bank.realized_volatility, bank.realized_volatility_change) == pytest.approx(
        np.sqrt(252) * np.r_[0.03, 0.02]
    )
    assert list(project.issues("stress_test_participants").message) == [
        "not compared: set studies.stress_scenario to one of harsh, mild"
    ]


def test_rankings_forecasts_and_quartiles_need_ten_banks(alone):
    order = np.arange(16.0)
    banks = pd.DataFrame(
        {
            "bank": [f"B{at}" for at in range(16)],
            "size_group": np.where(order < 8, "small", "large"),
            "market_loss": order,
            "total_loss": np.where(order < 8, order, 50 - order),
            "tier1_ratio_min": order / 100,
            "distressed_csi": order,
            "distressed_zone": np.where(order < 2, "red", "green"),
            "forecast_market_loss": order,
            "realized_loss": order + 3,
        }
    )
    project = alone(
        "stress_test_comparison stress_test_quartiles",
        stress_test_banks=pd.concat([banks.assign(exercise="Wide"), banks[:9].assign(exercise="Narrow")]),
    )
    stability, losses = project.query("FROM stress_test_comparison ORDER BY market_measure").itertuples()
    assert (stability.exercise, stability.rank_correlation) == ("Wide", pytest.approx(1))
    assert (losses.rank_correlation_large, losses.rank_correlation_small) == pytest.approx((-1, 1))
    market = project.query("FROM stress_test_forecasts WHERE predictor = 'forecast_market_loss'").squeeze()
    assert (market.rank_correlation, market.rmse) == pytest.approx((1, 3))
    quartiles = project.table("stress_test_quartiles")
    assert (list(quartiles.mean_distressed_csi), list(quartiles.red_banks)) == ([13.5, 9.5, 5.5, 1.5], [0, 0, 0, 2])
    assert set(project.issues("stress_test_comparison").subject) == {"Narrow"}


def test_a_total_needs_every_firm_and_a_range_counts_as_met_inside(alone):
    rows = alone(
        "published_comparison",
        published_figures="""
            paper, quantity, subject, published, published_upper, measure, members, note
            P, total, complete, 10, , size, A B, Why.
            P, total, partial, 10, , size, A B C, Why.
            P, range, inside, 1, 5, size, A, Why.
            P, range, outside, 1, 5, size, B, Why.""",
        recomputed_figures="measure, member, value, n_obs\nsize, A, 4, 1\nsize, B, 7, 1",
    ).table("published_comparison")
    assert dict(zip(rows.subject, rows.difference, strict=True)) == {"complete": 1, "inside": 0, "outside": 2}
