import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from multiarch import DCC

from bankrisk_dagster import models
from bankrisk_dagster.models._kernels.likelihoods import dcc_loss, garch_loss
from bankrisk_dagster.models.dcc import dcc_sample
from bankrisk_dagster.models.garch import garch_sample


def plain_garch_loss(x, returns):
    omega, up, down, beta = x
    returns = returns / np.sqrt(np.mean(returns**2))
    backcast = np.average(returns[:75] ** 2, weights=0.94 ** np.arange(len(returns[:75])))
    variance, loss = omega + ((up + down) / 2 + beta) * backcast, 0
    for value in returns:
        loss += (np.log(variance) + value**2 / variance) / 2
        variance = omega + (down if value < 0 else up) * value**2 + beta * variance
    return loss


def plain_dcc_loss(x, residuals):
    (a, b), loss = x, 0
    q = target = residuals.T @ residuals / len(residuals)
    for z in residuals:
        correlation = q / np.sqrt(np.outer(np.diag(q), np.diag(q)))
        loss += (np.log(np.linalg.det(correlation)) + z @ np.linalg.solve(correlation, z) - z @ z) / 2
        q = (1 - a - b) * target + a * np.outer(z, z) + b * q
    return loss


def assert_same_with_derivatives(loss, twin, x):
    def evaluate(at):
        slope, curve = np.zeros(len(x)), np.zeros((len(x), len(x)))
        return loss(at, slope, curve), slope, curve

    value, slope, curve = evaluate(x)
    steps = 1e-7 * np.eye(len(x))
    assert value == pytest.approx(twin(x), rel=1e-10)
    assert slope == pytest.approx([(twin(x + step) - twin(x - step)) / 2e-7 for step in steps], rel=1e-4, abs=1e-4)
    changes = np.array([(evaluate(x + step)[1] - evaluate(x - step)[1]) / 2e-7 for step in steps])
    assert curve == pytest.approx(changes, rel=1e-4, abs=1e-3)


# These lengths fill the last stretch, leave it short, and leave it empty.
@pytest.mark.parametrize("days", [400, 301, 20])
@pytest.mark.parametrize("x", [(0.03, 0.02, 0.15, 0.88), (0.7, 0.3, 0.1, 0.0), (0.001, 0.0, 0.004, 0.997)])
def test_garch_kernel_matches_its_plain_twin(returns, days, x):
    values = returns["AAA"].to_numpy(copy=True)[:days]
    sample, backcast, _ = garch_sample(values)
    assert_same_with_derivatives(
        lambda at, *out: garch_loss(at, sample, backcast, *out), lambda at: plain_garch_loss(at, values), np.array(x)
    )


def loss_at(x, values):
    return garch_loss(np.array(x, float), *garch_sample(values)[:2], np.zeros(4), np.zeros((4, 4)))


@pytest.mark.parametrize("variance", [1e-7, 1e7])
def test_the_loss_holds_where_the_product_of_the_variances_is_beyond_a_double(variance):
    values = np.random.default_rng(0).normal(size=5000)
    expected = 5000 * (np.log(variance) + 1 / variance) / 2
    assert loss_at([variance, 0, 0, 0], values) == pytest.approx(expected, rel=1e-7)


def test_negative_variances_far_apart_do_not_cancel():
    values = np.ones(800)
    values[[5, 70]] = -1
    assert np.isnan(loss_at([1, 0, -1.5, 0], values))


@pytest.mark.parametrize("days", [400, 301, 20])
@pytest.mark.parametrize("x", [(0.03, 0.95), (0.2, 0.0), (0.0, 0.9)])
def test_dcc_kernel_matches_its_plain_twin(returns, days, x):
    residuals = (returns / returns.std())[["AAA", "^GSPC"]].to_numpy()[:days]
    sample, target = dcc_sample(*residuals.T.copy())
    assert_same_with_derivatives(
        lambda at, *out: dcc_loss(at, sample, target, *out), lambda at: plain_dcc_loss(at, residuals), np.array(x)
    )


@pytest.mark.parametrize("ticker", ["^GSPC", "AAA", "CCC"])
def test_garch_agrees_with_arch(returns, ticker):
    percent = 100 * returns[ticker]
    ours = models.fit_gjr_garch(percent)
    theirs = arch_model(percent, mean="Zero", p=1, o=1, q=1).fit(disp="off", tol=1e-10)
    assert ours.converged
    assert ours.log_likelihood == pytest.approx(theirs.loglikelihood, abs=1e-3)
    assert [ours.omega, ours.alpha, ours.gamma, ours.beta] == pytest.approx(theirs.params.to_numpy(), abs=1e-3)
    assert np.sqrt(ours.variance) == pytest.approx(theirs.conditional_volatility.to_numpy(), rel=2e-3)
    assert ours.next_variance == pytest.approx(theirs.forecast(horizon=1).variance.iloc[-1, 0], rel=2e-3)


@pytest.mark.parametrize("ticker", ["AAA", "BBB"])
def test_gjr_dcc_agrees_with_multiarch(returns, ticker):
    ours = models.fit_gjr_dcc(returns[ticker], returns["^GSPC"])
    theirs = DCC(returns[[ticker, "^GSPC"]], vol="gjr", mean="zero").fit(se=None)
    assert ours.converged
    assert ours.log_likelihood == pytest.approx(theirs.loglik, abs=0.01)
    assert [ours.dcc.a, ours.dcc.b] == pytest.approx(theirs.corr_params, abs=1e-3)
    assert ours.dcc.correlation == pytest.approx(theirs.conditional_correlation[:, 0, 1], abs=1e-3)


def test_the_unit_of_returns_does_not_matter(returns):
    fractions, percent = models.fit_gjr_garch(returns["AAA"]), models.fit_gjr_garch(100 * returns["AAA"])
    assert percent.beta == pytest.approx(fractions.beta, abs=1e-9)
    assert percent.variance == pytest.approx(1e4 * fractions.variance, rel=1e-8)


def test_each_series_keeps_its_own_days_and_correlation_takes_the_shared_ones(returns):
    fit = models.fit_gjr_dcc(returns["AAA"].iloc[500:], returns["^GSPC"].drop(returns.index[700:710]))
    assert (len(fit.firm.variance), len(fit.market.variance), len(fit.dcc.correlation)) == (999, 1489, 989)


@pytest.mark.parametrize("seed", range(20))
def test_fits_stay_stationary_on_stale_and_jumpy_prices(seed):
    random = np.random.default_rng(seed)
    market = pd.Series(random.standard_t(3, 300))
    fit = models.fit_gjr_dcc(pd.Series(random.standard_cauchy(300) * (random.random(300) < 0.3)), market)
    firm = fit.firm
    assert fit.converged
    assert min(firm.omega, firm.alpha, firm.alpha + firm.gamma, firm.beta, fit.dcc.a, fit.dcc.b) >= 0
    assert firm.alpha + firm.gamma / 2 + firm.beta < 1
    assert fit.dcc.a + fit.dcc.b < 1


@pytest.mark.parametrize(
    ("values", "reason"),
    [([0.01] * 5, "at least 20"), ([0.0] * 50, "never changes"), ([0.01] * 50 + [np.nan], "missing")],
)
def test_unusable_returns_are_refused(values, reason):
    with pytest.raises(models.NotEstimable, match=reason):
        models.fit_gjr_garch(values)


def test_a_copy_of_the_index_is_refused(returns):
    with pytest.raises(models.NotEstimable, match="copy of the index"):
        models.fit_gjr_dcc(returns["^GSPC"], returns["^GSPC"])
