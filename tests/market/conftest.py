import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster.engine.estimation.cache import EstimateCache

LOADINGS = {"AAA": 0.7, "BBB": 0.5, "CCC": 0.3}


@cache
def _invented_prices(days, seed):
    """GJR-GARCH prices with fat tails and drifting correlations."""
    random = np.random.default_rng(seed)
    shocks = random.standard_t(7, (days, 4)) * math.sqrt(5 / 7)
    rho = np.array(list(LOADINGS.values())) + 0.2 * np.sin(np.arange(days) / 60)[:, None]
    shocks[:, 1:] = rho * shocks[:, :1] + np.sqrt(1 - rho**2) * shocks[:, 1:]
    long_run = np.array([0.012, 0.018, 0.02, 0.016]) ** 2
    variance, returns = long_run, np.zeros((days, 4))
    for day in range(days):
        returns[day] = value = np.sqrt(variance) * shocks[day]
        variance = 0.02 * long_run + (0.03 + 0.12 * (value < 0)) * value**2 + 0.89 * variance
    index = pd.bdate_range("2015-01-01", periods=days, name="date")
    return pd.DataFrame(50 * np.exp(returns.cumsum(axis=0)), index, ["^GSPC", *LOADINGS]).round(6)


@pytest.fixture(scope="session")
def invented_prices():
    return lambda days=1500, seed=1: _invented_prices(days, seed).copy()


@pytest.fixture
def prices(invented_prices):
    return invented_prices()


@pytest.fixture
def returns(prices):
    return np.log(prices).diff().dropna()


@dataclass
class Folder:
    """A data folder of plain files, whose `prices` run from January 2015 to mid-July 2016."""

    path: Path
    prices: pd.DataFrame

    def write(self, prices):
        closes = prices.melt(ignore_index=False, var_name="ticker", value_name="close").dropna().reset_index()
        firms = closes[closes["ticker"].isin(LOADINGS)]
        quarters = pd.date_range("2014-12-31", prices.index[-1], freq="QE")
        files = {
            "prices/closes.csv": closes,
            "market_caps/caps.csv": firms[["date", "ticker"]].assign(market_cap=20 * firms["close"]),
            "balance_sheets/sheets.csv": pd.DataFrame(
                [(ticker, date, 11_000, 1000) for ticker in LOADINGS for date in quarters],
                columns=["ticker", "report_date", "total_assets", "equity"],
            ),
            "rates/DGS1.csv": pd.DataFrame({"observation_date": prices.index, "DGS1": 2.25}),
        }
        for name, table in files.items():
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            table.to_csv(self.path / name, index=False)


@pytest.fixture
def folder(tmp_path, invented_prices):
    folder = Folder(tmp_path / "data", invented_prices(400))
    folder.write(folder.prices)
    return folder


@pytest.fixture
def market_project(project, folder):
    """A project on `folder` that measures from March 2016: five dates for each of three firms."""

    def make(market=(), lrmes=(), **settings):
        # A short, mild crisis keeps the many runs of these tests cheap.
        crisis = {"horizon": 21, "market_fall": 0.15, **dict(lrmes)}
        return project(folder.path, market={"start": "2016-03-01", **dict(market)}, lrmes=crisis, **settings)

    return make


@pytest.fixture
def after_each_task(monkeypatch):
    """Registers a function that gets each task's outcomes once they are stored."""

    def register(action):
        add = EstimateCache.add
        monkeypatch.setattr(EstimateCache, "add", lambda cache, outcomes: (add(cache, outcomes), action(outcomes)))

    return register


@pytest.fixture
def computed(after_each_task):
    """`computed(project, table)` gives the table and how many estimates building it took."""
    counts = []
    after_each_task(lambda outcomes: counts.append(len(outcomes)))

    def build(project, table="lrmes"):
        counts.clear()
        return project.table(table), sum(counts)

    return build


def _plain_step(fit, state, market_shock, own_shock):
    market_variance, variance, q = state
    rho = q[2] / np.sqrt(q[0] * q[1])
    shock = rho * market_shock + np.sqrt(1 - rho**2) * own_shock
    values = np.sqrt(market_variance) * market_shock, np.sqrt(variance) * shock
    variances = [
        garch.omega + (garch.alpha + garch.gamma * (value < 0)) * value**2 + garch.beta * before
        for garch, value, before in zip((fit.market, fit.firm), values, (market_variance, variance), strict=True)
    ]
    a, b = fit.dcc.a, fit.dcc.b
    products = np.array([shock**2, market_shock**2, shock * market_shock])
    return values, (*variances, (1 - a - b) * fit.dcc.target[:, None] + a * products + b * q)


@pytest.fixture(scope="session")
def plain_paths():
    """The market's and the firm's log returns for shocks of shape (day, path), by the textbook recursions."""

    def run(fit, market_shocks, own_shocks):
        state, totals = (fit.market.next_variance, fit.firm.next_variance, fit.dcc.next_q[:, None]), 0
        for shocks in zip(market_shocks, own_shocks, strict=True):
            values, state = _plain_step(fit, state, *shocks)
            totals = totals + np.array(values)
        return totals

    return run


@pytest.fixture(scope="session")
def assert_matches_plain_simulation(plain_paths):
    """Compares an estimate with paths that draw every day with equal odds and carry no weights."""

    def compare(estimate, own_shocks, paths, horizon=126, fall=0.4):
        fit, random, losses = estimate.fit, np.random.default_rng(5), []
        market, residuals = fit.market, fit.market.residuals
        for _ in range(paths // 10_000):
            days = random.integers(len(residuals), size=(horizon, 10_000))
            variance, total = market.next_variance, 0
            for shock in residuals[days]:
                value = np.sqrt(variance) * shock
                total = total + value
                variance = (
                    market.omega + (market.alpha + market.gamma * (value < 0)) * value**2 + market.beta * variance
                )
            crises = days[:, np.expm1(total) <= -fall]
            firm = plain_paths(fit, residuals[crises], own_shocks[crises] - own_shocks.mean())[1]
            losses.extend(1 - np.exp(np.minimum(firm, math.log(2))))
        error = math.hypot(np.std(losses) / math.sqrt(len(losses)), estimate.lrmes_simulated_se)
        assert error < 0.012, "too few crises for the comparison to tell anything"
        assert estimate.lrmes_simulated == pytest.approx(np.mean(losses), abs=3 * error)
        relative_error = math.hypot(len(losses) ** -0.5, 0.015)
        assert estimate.crisis_probability == pytest.approx(len(losses) / paths, rel=3 * relative_error)

    return compare
