import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.optimize import linprog
from scipy.stats import norm

from bankrisk_dagster import models


def pinball(x, y, intercept, slope, quantile):
    residuals = y - intercept - slope * x
    return (residuals * (quantile - (residuals < 0))).sum()


def test_connectedness_reproduces_table_2_of_diebold_and_yilmaz(validation_data):
    found = models.connectedness(pd.read_csv(validation_data / "keys" / "dy2012_log_variances.csv", index_col=0))
    ours = found.table.assign(from_others=found.from_others)
    ours.loc["to_others"] = [*found.to_others, found.total]
    published = pd.read_csv(validation_data / "keys" / "dy2012_table2.csv", index_col=0)
    assert (100 * ours).to_numpy() == pytest.approx(published.to_numpy(), abs=0.00501)


def test_a_series_that_is_the_sum_of_two_others_is_wholly_tied_to_them():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(5000, 2)), columns=["a", "b"])
    table = models.connectedness(frame.assign(both=frame.a + frame.b)).table
    assert table.loc["both"].tolist() == pytest.approx([0.25, 0.25, 0.5], abs=0.02)


def test_a_shock_that_travels_one_way_is_found_whatever_the_order():
    shocks = np.random.default_rng(0).normal(size=(5000, 3))
    frame = pd.DataFrame(shocks, columns=["leader", "follower", "alone"])
    frame["follower"] += frame["leader"].shift()
    found = models.connectedness(frame)
    assert found.table.loc["follower", "leader"] == pytest.approx(0.5, abs=0.03)
    assert found.from_others[["leader", "alone"]].max() < 0.01
    assert models.connectedness(frame.iloc[:, ::-1]).total == pytest.approx(found.total)


@pytest.mark.parametrize("quantile", [0.01, 0.05, 0.5])
@pytest.mark.parametrize("seed", range(4))
def test_the_quantile_fit_agrees_with_statsmodels(seed, quantile):
    x, noise = 0.02 * np.random.default_rng(seed).standard_t(3, (2, 504))
    y = 0.6 * x + noise
    ours, theirs = models.estimate_covar(x, y, quantile), sm.QuantReg(y, sm.add_constant(x)).fit(quantile).params
    assert (ours.intercept, ours.slope) == pytest.approx(theirs, abs=2e-3)
    assert pinball(x, y, ours.intercept, ours.slope, quantile) <= pinball(x, y, *theirs, quantile) + 1e-12


@pytest.mark.parametrize("seed", range(10))
def test_ties_of_a_thinly_traded_stock_do_not_stop_the_fit_short(seed):
    random = np.random.default_rng(seed)
    x = random.integers(-2, 3, 200) * (random.random(200) < 0.4) / 100
    y = (x / 2 + random.normal(0, 0.01, 200)).round(2)
    ours, ones = models.estimate_covar(x, y), np.eye(200)
    costs, bounds = [0, 0] + [0.05] * 200 + [0.95] * 200, [(None, None)] * 2 + [(0, None)] * 400
    best = linprog(costs, A_eq=np.column_stack([np.ones(200), x, ones, -ones]), b_eq=y, bounds=bounds).fun
    assert pinball(x, y, ours.intercept, ours.slope, 0.05) == pytest.approx(best)


def test_normal_returns_give_the_closed_forms():
    correlation, z = 0.6, norm.ppf(0.95)
    draws = np.random.default_rng(1).multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], 200_000)
    firm, system = 0.03 * draws[:, 0], 0.01 * draws[:, 1]
    found = models.estimate_covar(firm, system)
    assert found.delta_covar == pytest.approx(correlation * 0.01 * z, rel=0.02)
    assert found.covar == pytest.approx(0.01 * z * (correlation + np.sqrt(1 - correlation**2)), rel=0.02)
    assert models.historical_mes(firm, system) == pytest.approx(correlation * 0.03 * norm.pdf(z) / 0.05, rel=0.02)
    assert models.absorption_ratio(pd.DataFrame(draws)) == pytest.approx((1 + correlation) / 2, rel=0.01)


def test_series_are_matched_by_date_and_too_little_is_refused():
    frame = pd.DataFrame(np.random.default_rng(2).normal(size=(300, 2)), pd.bdate_range("2020-01-01", periods=300))
    assert models.estimate_covar(frame[[0]][50:], frame[1]) == models.estimate_covar(*frame[50:].to_numpy().T)
    for refused in (
        lambda: models.estimate_covar(frame[0][:50], frame[1]),
        lambda: models.estimate_covar(0 * frame[0], frame[1]),
        lambda: models.connectedness(frame[:10]),
        lambda: models.absorption_ratio(frame[[0]]),
    ):
        with pytest.raises(models.NotEstimable):
            refused()
