import math

import numpy as np
import pandas as pd
import pytest
from merton.calibration.vassalou_xing import vassalou_xing
from scipy.stats import norm

from bankrisk_dagster import models


def call(assets, volatility, debt, rate):
    d = (np.log(assets / debt) + rate + volatility**2 / 2) / volatility
    return assets * norm.cdf(d) - debt * math.exp(-rate) * norm.cdf(d - volatility)


def dated(values):
    return pd.Series(values, pd.bdate_range("2015-01-01", periods=len(values)))


@pytest.mark.parametrize(("power", "market_cap"), [(1, 100.0), (1, 2000.0), (4, 10.0)])
def test_agrees_with_the_merton_package(prices, power, market_cap):
    path = prices["AAA"].iloc[-253:] ** power
    ours = models.estimate_merton(path, market_cap, 900.0, 0.03, discount_debt=True)
    theirs = vassalou_xing(equity=market_cap * path.to_numpy() / path.iloc[-1], debt=900.0, rf=0.03, T=1.0, tol=1e-9)
    assert ours.asset_volatility == pytest.approx(theirs.asset_vol, rel=1e-5)
    assert ours.asset_value == pytest.approx(theirs.asset_value[-1], rel=1e-6)
    assert ours.asset_drift == pytest.approx(theirs.asset_drift, rel=1e-4)


@pytest.mark.parametrize("discount_debt", [False, True])
@pytest.mark.parametrize("last_assets", [1100.0, 900.0, 750.0])
def test_recovers_the_assets_that_priced_the_equity(last_assets, discount_debt):
    steps = np.random.default_rng(3).normal(-0.0003, 0.004, 252)
    assets = last_assets * np.exp(np.append(0, steps.cumsum()) - steps.sum())
    volatility = steps.std(ddof=1) * math.sqrt(252)
    equity = call(assets, volatility, 900, 0.02 if discount_debt else 0)
    estimate = models.estimate_merton(dated(equity), equity[-1], 900, 0.02, discount_debt=discount_debt)
    distance = (math.log(last_assets / 900) + steps.sum() - volatility**2 / 2) / volatility
    assert estimate.asset_volatility == pytest.approx(volatility, rel=1e-5)
    assert estimate.asset_value == pytest.approx(last_assets, rel=1e-5)
    assert estimate.distance_to_default == pytest.approx(distance, abs=1e-4)
    assert estimate.default_probability == pytest.approx(norm.cdf(-distance), rel=1e-3)


def test_the_rate_counts_only_when_debt_is_discounted(prices):
    assert models.estimate_merton(prices["AAA"], 100, 900, 0.05) == models.estimate_merton(prices["AAA"], 100, 900)
    with pytest.raises(ValueError, match="needs a rate"):
        models.estimate_merton(prices["AAA"], 100, 900, discount_debt=True)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_unit_of_money_does_not_matter(prices, unit):
    expected = models.estimate_merton(prices["AAA"], 100, 900, 0.03)
    found = models.estimate_merton(prices["AAA"], 100 * unit, 900 * unit, 0.03)
    assert found.asset_volatility == pytest.approx(expected.asset_volatility, rel=1e-10)
    assert found.asset_value == pytest.approx(expected.asset_value * unit, rel=1e-10)


def test_thin_trading_is_corrected_and_said(prices):
    random = np.random.default_rng(2)
    smoothed = pd.Series(random.normal(0, 0.02, 252)).ewm(alpha=0.5).mean().to_numpy() * (random.random(252) > 0.2)
    path = dated(np.exp(np.append(0, smoothed.cumsum())))
    slope, _ = np.polyfit(smoothed[:-1], smoothed[1:], 1)
    residuals = smoothed[1:] - slope * smoothed[:-1]

    corrected = models.estimate_merton(path, 100, 900, 0.03)
    uncorrected = models.estimate_merton(path, 100, 900, 0.03, thin_share=1)
    assert corrected.thin_trading_corrected and not uncorrected.thin_trading_corrected
    assert corrected.equity_volatility == pytest.approx(residuals.std() / (1 - slope) * math.sqrt(252), rel=0.02)
    assert corrected.asset_volatility > 1.2 * uncorrected.asset_volatility
    assert not models.estimate_merton(prices["AAA"], 100, 900, 0.03).thin_trading_corrected


def test_weekly_prices_are_not_taken_for_daily_ones():
    path = dated(np.exp(np.random.default_rng(4).normal(0, 0.02, 5001).cumsum()))
    with pytest.raises(models.NotEstimable, match="fewer than 126"):
        models.estimate_merton(path[::5], 100, 900, 0.03)
    weekly = models.estimate_merton(path[::5], 100, 900, 0.03, window=5000)
    assert weekly.equity_volatility == pytest.approx(0.02 * math.sqrt(252), rel=0.07)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"debt": 0}, "not positive"),
        ({"market_cap": math.nan}, "not positive"),
        ({"rate": 3}, "fraction"),
        ({"max_iterations": 1}, "did not converge"),
    ],
)
def test_unusable_inputs_are_refused(prices, arguments, reason):
    with pytest.raises(ValueError, match=reason):
        models.estimate_merton(prices["AAA"], **{"market_cap": 100, "debt": 900, "rate": 0.03, **arguments})
