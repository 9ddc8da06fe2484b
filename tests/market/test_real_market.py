import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import norm

from bankrisk_dagster import models
from bankrisk_dagster.models import dcc, garch
from bankrisk_dagster.models._kernels.likelihoods import dcc_loss, garch_loss
from bankrisk_dagster.models._kernels.simulation import match_days
from bankrisk_dagster.models.caller_prices import _days_and_levels
from bankrisk_dagster.models.lrmes import shared_days
from bankrisk_dagster.models.returns import daily_returns, day_numbers

# LRMES from beta on 2019-12-31, from a separate implementation run on the validation data.
INDEPENDENT = {"JPM": 0.433, "BAC": 0.458, "WFC": 0.447, "C": 0.467, "USB": 0.363}
INDEPENDENT |= {"PNC": 0.399, "MTB": 0.407, "FITB": 0.445, "KEY": 0.444, "CFG": 0.479}
DISTRESSED = ["LEH", "AIG", "FNMA", "FMCC", "C", "SIVB", "CARV", "FBP", "CPF", "HAFC"]
# (weight of a shock, decay). None is a start of the product's own.
TEN_STARTS = [(0.002, 0.997), (0.01, 0.985), (0.03, 0.95), (0.004, 0.93), (0.06, 0.9)]
TEN_STARTS += [(0.12, 0.8), (0.03, 0.7), (0.1, 0.45), (0.3, 0.25), (0.02, 0.1)]


@pytest.fixture(scope="module")
def real_prices(real):
    rows = real.query("SELECT ticker, date, return_index FROM prices ORDER BY date")
    return {ticker: found.set_index("date")["return_index"] for ticker, found in rows.groupby("ticker")}


def test_lrmes_beta_matches_an_independent_calculation(real):
    rows = real.query("SELECT ticker, lrmes_beta FROM lrmes WHERE date = '2019-12-31'").set_index("ticker")
    assert rows["lrmes_beta"][list(INDEPENDENT)].to_dict() == pytest.approx(INDEPENDENT, abs=0.005)


def test_every_firm_date_has_a_row_and_nearly_all_are_precise(real):
    counts = real.query("""
        SELECT count(*) AS wanted, count(l.status) AS lrmes, count(m.status) AS merton,
            count(lrmes_simulated) AS simulated, count(beta) AS fitted, count(*) FILTER (converged) AS converged,
            count(*) FILTER (lrmes_simulated_se <= 0.005) AS precise
        FROM firm_dates LEFT JOIN lrmes l USING (ticker, date) LEFT JOIN merton_volatility m USING (ticker, date)
    """).iloc[0]
    assert counts.wanted == counts.lrmes == counts.merton
    assert counts.simulated == counts.fitted > 50_000
    assert counts.precise >= 0.98 * counts.fitted
    assert counts.converged >= 0.999 * counts.fitted


def test_stored_merton_inputs_price_the_equity(real):
    rows = real.query("SELECT * FROM merton_volatility WHERE status = 'ok'")
    sigma, assets = rows["asset_volatility"], rows["asset_value"]
    d = (np.log(assets / rows["debt"]) + sigma**2 / 2) / sigma
    equity = assets * norm.cdf(d) - rows["debt"] * norm.cdf(d - sigma)
    assert len(rows) > 15_000
    np.testing.assert_allclose(equity, rows["market_cap"], rtol=1e-5)


def test_failing_firms_have_a_simulated_lrmes_between_zero_and_one(real, project, tmp_path):
    (tmp_path / "prices").mkdir()
    for name in ("AIG.csv.gz", "lehman_fannie_freddie.csv", "sp500.csv"):
        (tmp_path / "prices" / name).write_bytes((real.data / "prices" / name).read_bytes())
    september = {"frequency": "daily", "start": "2008-09-01", "end": "2008-09-30"}
    rows = project(tmp_path, market=september).table("lrmes").set_index(["ticker", "date"])
    assert rows.groupby("ticker").size().to_dict() == {"AIG": 21, "FMCC": 21, "FNMA": 21, "LEH": 15}
    assert rows["lrmes_simulated"].between(0, 1, inclusive="neither").all()
    assert rows.loc[("AIG", "2008-09-12"), "share_capped"] > 0
    monthly = real.query("SELECT lrmes_simulated FROM lrmes WHERE ticker = 'AIG' AND date = '2008-09-30'")
    assert rows.loc[("AIG", "2008-09-30"), "lrmes_simulated"] == monthly.iloc[0, 0]


@pytest.mark.parametrize(
    ("ticker", "date", "paths"),
    [("JPM", "2019-12-31", 400_000), ("AIG", "2008-09-12", 400_000), ("CFG", "2020-03-31", 60_000)],
)
def test_simulated_lrmes_matches_a_plain_simulation(real_prices, assert_matches_plain_simulation, ticker, date, paths):
    estimate = models.estimate_lrmes(real_prices[ticker], real_prices["^GSPC"], date, target_se=0.003)
    days, order = len(estimate.fit.market.residuals), np.argsort(estimate.fit.market.residuals)
    by_rank = match_days(order, np.arange(days - estimate.shared_observations, days), estimate.fit.dcc.own_shocks)
    assert_matches_plain_simulation(estimate, by_rank[np.argsort(order)], paths)


def least_loss(loss, problem, sample, constants, starts):
    """The best of SLSQP's searches, which share only the likelihood with the product."""
    size, days = len(problem.lower), sample[:, -1].sum()

    def objective(x):
        slope = np.zeros(size)
        value = loss(x, sample, constants, slope, np.zeros((size, size)))
        return (value / days, slope / days) if np.isfinite(value) else (1e6, np.zeros(size))

    room = {"type": "ineq", "fun": lambda x: problem.limit - problem.weights @ x, "jac": lambda x: -problem.weights}
    bounds = [(low, 2) for low in problem.lower]
    searches = [
        minimize(objective, start, jac=True, method="SLSQP", bounds=bounds, constraints=room, tol=1e-10)
        for start in starts
    ]
    return days * min(search.fun for search in searches if room["fun"](search.x) > -1e-9)


def test_stored_fits_are_as_good_as_a_ten_start_search(real, real_prices):
    rows = real.query("SELECT * FROM lrmes WHERE status = 'ok' ORDER BY ticker, date")
    in_crisis = rows["ticker"].isin(DISTRESSED) & rows["date"].dt.year.isin([2008, 2009, 2010, 2020, 2023])
    chosen = pd.concat([rows[in_crisis].sample(120, random_state=2), rows[~in_crisis].sample(380, random_state=2)])
    garch_starts = [(1 - shock - decay, shock, shock, decay) for shock, decay in TEN_STARTS]
    calendar, _ = _days_and_levels(real_prices["^GSPC"])
    histories = {
        ticker: daily_returns(*_days_and_levels(prices), 20, calendar) for ticker, prices in real_prices.items()
    }
    gaps = []
    for row in chosen.itertuples():
        firm, market = (histories[name].window(day_numbers(row.date.date()), 5000) for name in (row.ticker, "^GSPC"))
        sample, backcast, scale = garch.garch_sample(firm.values)
        volatility = -least_loss(garch_loss, garch.PROBLEM, sample, backcast, garch_starts)
        volatility -= len(firm) * np.log(2 * np.pi * scale) / 2
        days = shared_days(firm.starts, firm.days, firm.spans, market.starts, market.days, market.spans)
        pairs = [models.fit_gjr_garch(one.values).residuals[at] for one, at in zip((firm, market), days, strict=True)]
        correlation = -least_loss(dcc_loss, dcc.PROBLEM, *dcc.dcc_sample(*pairs), TEN_STARTS)
        gaps.append((volatility - row.firm_log_likelihood, correlation - row.dcc_log_likelihood))
    within = np.mean(np.maximum(gaps, 0).sum(axis=1) <= 0.01)
    print(f"within 0.01 of the search: {within:.1%}; worst shortfall: {np.max(gaps):.3f}")
    assert within >= 0.99
    assert np.mean(np.abs(gaps).max(axis=1) <= 0.01) > 0.9, "the search itself must find the peaks"
