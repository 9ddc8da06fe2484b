"""ΔCoVaR of Adrian and Brunnermeier (2016), and the historical marginal expected shortfall."""

import math
from dataclasses import dataclass
from statistics import fmean
from typing import TypeAlias

import numpy as np
import pandas as pd

from bankrisk_dagster.models._kernels.quantiles import quantile_line
from bankrisk_dagster.models.dated import in_date_order
from bankrisk_dagster.models.options import NotEstimable

ReturnSeries: TypeAlias = pd.Series | pd.DataFrame | np.ndarray


@dataclass(frozen=True)
class CovarEstimate:
    """One-day losses, as positive fractions."""

    var: float
    """The firm's loss at the quantile."""
    covar: float
    """The system's loss at that quantile, on a day when the firm loses `var`."""
    delta_covar: float
    """How much larger that is than on the firm's median day."""
    intercept: float
    slope: float
    observations: int


def estimate_covar(
    returns: ReturnSeries, system_returns: ReturnSeries, quantile: float = 0.05, min_observations: int = 100
) -> CovarEstimate:
    """Regress the system's return on the firm's at `quantile`. ΔCoVaR = slope × (the firm's median - its quantile).

    The system should leave the firm out. Pandas inputs are matched by their index, and missing days are dropped.

    Example:
        >>> estimate_covar(returns["JPM"], returns.drop(columns="JPM").mean(axis=1)).delta_covar  # doctest: +SKIP
    """
    firm, system = _paired(returns, system_returns, quantile, min_observations)
    ordered = np.sort(firm)
    if ordered[0] == ordered[-1]:
        raise NotEstimable("the price never changes")
    intercept, slope = quantile_line(firm, system, quantile)
    tail, median = _quantile(ordered, quantile), _quantile(ordered, 0.5)
    return CovarEstimate(-tail, -(intercept + slope * tail), slope * (median - tail), intercept, slope, len(firm))


def historical_mes(
    returns: ReturnSeries, market_returns: ReturnSeries, quantile: float = 0.05, min_observations: int = 100
) -> float:
    """The firm's mean loss on the `quantile` of days on which the market fell most."""
    firm, market = _paired(returns, market_returns, quantile, min_observations)
    worst = math.ceil(quantile * len(market) - 1e-9)
    return -fmean(firm[market <= np.partition(market, worst - 1)[worst - 1]].tolist())


def _quantile(ordered: np.ndarray, share: float) -> float:
    """What `np.quantile` gives, without its overhead."""
    below, rest = divmod(share * (len(ordered) - 1), 1)
    low, high = ordered[int(below) : int(below) + 2].tolist()
    return float(low + rest * (high - low))


def _paired(first: ReturnSeries, second: ReturnSeries, quantile: float, fewest: int) -> tuple[np.ndarray, np.ndarray]:
    if not 0 < quantile < 1:
        raise ValueError("quantile must lie between 0 and 1")
    if isinstance(first, np.ndarray) != isinstance(second, np.ndarray):
        # An array has no dates, so both stay in the order given.
        if any(np.shape(in_date_order(one)) != np.shape(one) for one in (first, second)):
            raise ValueError("pass two pandas series, so that their dates can be matched")
    elif not isinstance(first, np.ndarray):
        first, second = in_date_order(first), in_date_order(second)
        first, second = pd.DataFrame(first).align(pd.DataFrame(second), join="inner", axis="index")
    x, y = np.asarray(first, np.float64), np.asarray(second, np.float64)
    if not len(x) == len(y) == x.size == y.size:
        raise ValueError("pass two series of returns for the same days")
    x, y = x.ravel(), y.ravel()
    both = np.isfinite(x + y)
    if (days := np.count_nonzero(both)) < max(fewest, 2):
        raise NotEstimable(f"fewer than {max(fewest, 2)} daily returns")
    return (x.copy(), y.copy()) if days == len(x) else (x[both], y[both])
