"""Zero-mean GJR-GARCH(1,1)."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bankrisk_dagster.models._kernels.compiling import kernel
from bankrisk_dagster.models._kernels.likelihoods import FIELDS, in_blocks
from bankrisk_dagster.models._kernels.newton import GARCH, Problem, minimize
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
        returns: daily log returns in any unit, oldest first, with none missing.

    Raises:
        NotEstimable: the returns are too few, not finite or all zero.

    Example:
        >>> fit = fit_gjr_garch(np.log(prices).diff().dropna())  # doctest: +SKIP
        >>> (252 * fit.next_variance) ** 0.5  # doctest: +SKIP
    """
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
    for day in range(min(75, len(returns))):
        opening += math.pow(0.94, day) * returns[day] * returns[day]
        weights += math.pow(0.94, day)
    backcast = np.zeros(1)
    backcast[0] = opening / weights / scale
    fields = np.zeros((FIELDS, len(returns)))
    rise = fall = 0.5 * backcast[0]
    for day in range(len(returns)):
        square = returns[day] * returns[day] / scale
        fields[0, day], fields[1, day], fields[2, day], fields[3, day], fields[5, day] = 1.0, rise, fall, square, 1.0
        fall = square * (returns[day] < 0.0)
        rise = square - fall
    return in_blocks(fields), backcast, scale


@kernel
def _filter(
    returns: np.ndarray, omega: float, up: float, down: float, beta: float, backcast: float
) -> tuple[np.ndarray, np.ndarray]:
    variance, residuals = np.zeros(len(returns) + 1), np.zeros(len(returns))
    current = variance[0] = omega + (0.5 * (up + down) + beta) * backcast
    for day in range(len(returns)):
        value = returns[day]
        residuals[day] = value / math.sqrt(current)
        current = variance[day + 1] = omega + (down if value < 0.0 else up) * value * value + beta * current
    return variance, residuals
