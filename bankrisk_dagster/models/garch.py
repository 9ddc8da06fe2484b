"""Zero-mean GJR-GARCH(1,1)."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bankrisk_dagster.models._kernels.compiling import kernel
from bankrisk_dagster.models._kernels.likelihoods import empty_sample
from bankrisk_dagster.models._kernels.newton import GARCH, Problem, minimize
from bankrisk_dagster.models._kernels.simd import LANES
from bankrisk_dagster.models.dated import in_date_order
from bankrisk_dagster.models.options import NotEstimable

MIN_RETURNS = 20
# (weight of a shock, beta). Each start has the sample's variance as its long-run variance.
_STARTS = ((0.08, 0.90), (0.25, 0.50), (0.015, 0.982), (0.4, 0.1))
PROBLEM = Problem(
    model=GARCH,
    starts=np.array([(1 - shock - beta, shock, shock, beta) for shock, beta in _STARTS]),
    lower=np.array([1e-8, 0.0, 0.0, 0.0]),
    weights=np.array([0.0, 0.5, 0.5, 1.0]),
    limit=1 - 1e-6,
)


@dataclass(frozen=True)
class GarchFit:
    """A fitted GJR-GARCH(1,1). Variances are daily, in the squared unit of the returns."""

    omega: float
    alpha: float
    gamma: float
    beta: float
    log_likelihood: float
    converged: bool
    next_variance: float
    """The forecast for the day after the sample."""
    variance: np.ndarray = field(repr=False)
    """Each day's variance, given the days before it."""
    residuals: np.ndarray = field(repr=False)
    """Each return over its conditional volatility."""


def fit_gjr_garch(returns: ArrayLike) -> GarchFit:
    """Fit h[t] = omega + (alpha + gamma × 1(r[t-1] < 0)) × r[t-1]² + beta × h[t-1] by Gaussian likelihood.

    The fit is the best of several starts, with alpha + gamma/2 + beta < 1. The recursion opens with an exponentially
    weighted mean of the first 75 squared returns, as the `arch` package's does.

    Args:
        returns: daily log returns in any unit, with none missing. They are sorted by their dates, or must be oldest
            first if they have none.

    Raises:
        NotEstimable: the returns are too few, not finite or all zero.

    Example:
        >>> fit = fit_gjr_garch(np.log(prices).diff().dropna())  # doctest: +SKIP
        >>> (252 * fit.next_variance) ** 0.5  # doctest: +SKIP
    """
    if np.asarray(returns := in_date_order(returns)).dtype.kind == "M":
        raise ValueError("pass returns, not dates")
    values = np.require(returns, np.float64, ["C", "W", "E"])
    values = values[:, 0].copy() if values.shape[1:] == (1,) else values
    if values.ndim != 1 or len(values) < MIN_RETURNS:
        raise NotEstimable(f"needs one series of at least {MIN_RETURNS} returns")
    scale, fit = _fit(values)
    if not math.isfinite(scale):
        raise NotEstimable("a return is missing or infinite")
    if scale == 0:
        raise NotEstimable("the price never changes")
    return GarchFit(*fit)


@kernel
def _fit(returns: np.ndarray) -> tuple[float, tuple[Any, ...]]:
    """The mean squared return, and the fields of a `GarchFit`, which mean nothing unless that is positive."""
    sample, backcast, scale = garch_sample(returns)
    x, loss, converged = minimize(PROBLEM, sample, backcast)
    omega, up, down, beta = x[0] * scale, x[1], x[2], x[3]
    variance, residuals = _filter(returns, omega, up, down, beta, backcast[0] * scale)
    log_likelihood = -loss - 0.5 * len(returns) * math.log(2 * math.pi * scale)
    return scale, (omega, up, down - up, beta, log_likelihood, converged, variance[-1], variance[:-1], residuals)


@kernel
def garch_sample(returns: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """The sample and opening variance that `garch_loss` takes, in units of the mean squared return, and that mean."""
    scale = opening = weights = 0.0
    for day in range(len(returns)):
        scale += returns[day] * returns[day]
    scale /= len(returns)
    weight = 1.0
    for day in range(min(75, len(returns))):
        opening, weights, weight = opening + weight * returns[day] * returns[day], weights + weight, 0.94 * weight
    backcast, sample, per_scale = np.zeros(1), empty_sample(len(returns)), 1.0 / scale
    backcast[0] = opening / weights * per_scale
    for step in range(len(sample)):
        for block in range(LANES):
            day = block * len(sample) + step
            if day < len(returns):
                today, before = returns[day], returns[day - 1]
                square = before * before * per_scale
                sample[step, 2, block] = fall = square * (before < 0.0)
                sample[step, 1, block], sample[step, 3, block] = square - fall, today * today * per_scale
                sample[step, 0, block] = sample[step, 5, block] = 1.0
    # The first day has no day before it, so the backcast replaces what the loop wrote there.
    sample[0, 1, 0] = sample[0, 2, 0] = 0.5 * backcast[0]
    return sample, backcast, scale


@kernel
def _filter(
    returns: np.ndarray, omega: float, up: float, down: float, beta: float, backcast: float
) -> tuple[np.ndarray, np.ndarray]:
    variance, residuals = np.empty(len(returns) + 1), np.empty(len(returns))
    # Only the middle loop must go day by day; the compiler vectorizes the other two.
    for day in range(len(returns)):
        variance[day + 1] = omega + (down if returns[day] < 0.0 else up) * returns[day] * returns[day]
    current = variance[0] = omega + (0.5 * (up + down) + beta) * backcast
    for day in range(len(returns)):
        current = variance[day + 1] = variance[day + 1] + beta * current
    for day in range(len(returns)):
        residuals[day] = returns[day] / math.sqrt(variance[day])
    return variance, residuals
