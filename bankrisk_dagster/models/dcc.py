"""DCC(1,1) correlation between a firm and the market."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from bankrisk_dagster.models._kernels.compiling import kernel
from bankrisk_dagster.models._kernels.likelihoods import empty_sample
from bankrisk_dagster.models._kernels.newton import DCC, Problem, minimize
from bankrisk_dagster.models._kernels.simd import LANES
from bankrisk_dagster.models.dated import one_series
from bankrisk_dagster.models.garch import MIN_RETURNS, GarchFit, fit_gjr_garch
from bankrisk_dagster.models.options import NotEstimable

PROBLEM = Problem(
    model=DCC,
    # The last start finds the local maximum at low persistence that thinly traded banks often have.
    starts=np.array([(0.02, 0.96), (0.015, 0.8), (0.005, 0.992), (0.05, 0.02)]),
    lower=np.zeros(2),
    weights=np.ones(2),
    limit=0.9999,
)
# Where correlation hardly moves, the likelihood is flat and has further local maxima.
_FLAT_BELOW = 0.01
_FLAT_PROBLEM = PROBLEM._replace(starts=np.array([(0.002, 0.55), (0.002, 0.95), (0.0005, 0.998)]))


@dataclass(frozen=True)
class DccFit:
    """A fitted DCC(1,1). A matrix Q is held as (firm, market, cross)."""

    a: float
    b: float
    log_likelihood: float
    """What correlation adds to the log-likelihoods of the two volatility models."""
    converged: bool
    target: np.ndarray
    """The long-run Q."""
    next_q: np.ndarray
    """Q on the day after the sample."""
    correlation: np.ndarray = field(repr=False)
    """Each shared day's correlation, given the days before it."""
    own_shocks: np.ndarray = field(repr=False)
    """The part of the firm's residual that is uncorrelated with the market's, at unit variance."""


@dataclass(frozen=True)
class GjrDccFit:
    """The volatility models of a firm and the market, and their correlation."""

    firm: GarchFit
    market: GarchFit
    dcc: DccFit

    @property
    def log_likelihood(self) -> float:
        return self.firm.log_likelihood + self.market.log_likelihood + self.dcc.log_likelihood

    @property
    def converged(self) -> bool:
        return self.firm.converged and self.market.converged and self.dcc.converged


def fit_gjr_dcc(firm_returns: pd.Series, market_returns: pd.Series) -> GjrDccFit:
    """Fit GJR-GARCH to each series on its own days, then DCC to their residuals z on the days that both have.

    Q[t] = (1 - a - b) × mean(z z') + a × z[t-1] z[t-1]' + b × Q[t-1], and the correlation is Q12 / sqrt(Q11 × Q22).
    The likelihood often has several local maxima, so the fit is the best of several starts.

    Args:
        firm_returns: daily log returns, indexed by date. Missing values are left out.
        market_returns: the same for the market.

    Raises:
        NotEstimable: the series are too short, constant or the same.

    Example:
        >>> returns = np.log(prices[["JPM", "^GSPC"]]).diff()  # doctest: +SKIP
        >>> fit_gjr_dcc(returns["JPM"], returns["^GSPC"]).dcc.correlation[-1]  # doctest: +SKIP
    """
    firm_returns, market_returns = (one_series(one).dropna().sort_index() for one in (firm_returns, market_returns))
    if not (firm_returns.index.is_unique and market_returns.index.is_unique):
        raise ValueError("a date occurs twice")
    firm, market = fit_gjr_garch(firm_returns), fit_gjr_garch(market_returns)
    partner = market_returns.index.get_indexer(firm_returns.index)
    shared = np.flatnonzero(partner >= 0)
    return GjrDccFit(firm, market, fit_dcc(firm.residuals, shared, market.residuals, partner[shared]))


def fit_dcc(firm: np.ndarray, own_days: np.ndarray, market: np.ndarray, partners: np.ndarray) -> DccFit:
    """Fit DCC to the standardized residuals `firm[own_days]` and `market[partners]`, which are of the same days."""
    if len(own_days) < MIN_RETURNS:
        raise NotEstimable(f"fewer than {MIN_RETURNS} days shared with the index")
    is_distinct, fit = _fit(firm, own_days, market, partners)
    if not is_distinct:
        raise NotEstimable("the price is constant or a copy of the index")
    return DccFit(*fit)


@kernel
def _fit(firm: np.ndarray, own_days: np.ndarray, market: np.ndarray, partners: np.ndarray) -> tuple[bool, Any]:
    """Whether the two series differ enough, and the fields of a `DccFit`."""
    firm, market = _taken(firm, own_days), _taken(market, partners)
    sample, target = dcc_sample(firm, market)
    x, loss, converged = minimize(PROBLEM, sample, target)
    if x[0] < _FLAT_BELOW:
        other = minimize(_FLAT_PROBLEM, sample, target)
        if other[1] < loss - 1e-6:
            x, loss, converged = other
    # When a is 0, b is not identified, and its value would only show where the search began.
    a, b = x[0], x[1] * (x[0] > 0)
    next_q, correlation, own_shocks = _filter(firm, market, target, a, b)
    is_distinct = target[2] * target[2] < (1 - 1e-6) * target[0] * target[1]
    return is_distinct, (a, b, -loss, converged, target, next_q, correlation, own_shocks)


@kernel
def _taken(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    found = np.zeros(len(places))
    for row in range(len(places)):
        found[row] = values[places[row]]
    return found


@kernel
def dcc_sample(firm: np.ndarray, market: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sample and target that `dcc_loss` takes."""
    days = len(firm)
    firm_sum = market_sum = cross_sum = 0.0
    for day in range(days):
        firm_sum += firm[day] * firm[day]
        market_sum += market[day] * market[day]
        cross_sum += firm[day] * market[day]
    firm_target, market_target, cross_target = firm_sum / days, market_sum / days, cross_sum / days
    sample = empty_sample(days)
    for step in range(len(sample)):
        for block in range(LANES):
            day = block * len(sample) + step
            if day < days:
                x, y = firm[day], market[day]
                sample[step, 3, block], sample[step, 4, block], sample[step, 5, block] = x * x + y * y, x * y, 1.0
            if 0 < day < days:
                x, y = firm[day - 1], market[day - 1]
                sample[step, 0, block], sample[step, 1, block] = x * x - firm_target, y * y - market_target
                sample[step, 2, block] = x * y - cross_target
    return sample, np.array((firm_target, market_target, cross_target))


@kernel
def _filter(
    firm: np.ndarray, market: np.ndarray, target: np.ndarray, a: float, b: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    products, correlation, own_shocks = np.empty(len(firm)), np.empty(len(firm)), np.empty(len(firm))
    q_firm, q_market, q_cross = target[0], target[1], target[2]
    firm_constant, market_constant, cross_constant = (1 - a - b) * q_firm, (1 - a - b) * q_market, (1 - a - b) * q_cross
    for day in range(len(firm)):
        x, y = firm[day], market[day]
        correlation[day], products[day] = q_cross, q_firm * q_market
        q_firm = firm_constant + a * x * x + b * q_firm
        q_market = market_constant + a * y * y + b * q_market
        q_cross = cross_constant + a * x * y + b * q_cross
    # The roots are taken apart from the recursion, so that the compiler can vectorize them.
    for day in range(len(firm)):
        rho = correlation[day] = correlation[day] / math.sqrt(products[day])
        own_shocks[day] = (firm[day] - rho * market[day]) / math.sqrt(1.0 - rho * rho)
    return np.array((q_firm, q_market, q_cross)), correlation, own_shocks
