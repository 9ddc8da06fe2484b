"""A firm's loss along the market's crisis paths."""

import math
from typing import NamedTuple

import numpy as np

from bankrisk_dagster.models._kernels.compiling import inlined, kernel
from bankrisk_dagster.models._kernels.crisis import BATCH, MAX_VARIANCE, CrisisPaths
from bankrisk_dagster.models._kernels.simd import LANES, gather, if_below, load, sqrt, store
from bankrisk_dagster.models.dcc import DccFit
from bankrisk_dagster.models.garch import GarchFit
from bankrisk_dagster.models.options import LrmesOptions

# Fewer paths would estimate their own standard error too loosely to stop by it.
_MIN_BATCHES = 2


class SimulatedLoss(NamedTuple):
    mean: float
    standard_error: float
    share_capped: float
    paths: int


def simulate_loss(
    firm: GarchFit, dcc: DccFit, own_shocks: np.ndarray, crises: CrisisPaths, options: LrmesOptions
) -> SimulatedLoss:
    """The firm's mean arithmetic loss in a crisis. `own_shocks` has its shock for each rank of market day."""
    garch = (firm.omega, firm.alpha, firm.alpha + firm.gamma, firm.beta, firm.next_variance)
    inputs, sums = _in_singles(own_shocks, garch, dcc.a, dcc.b, dcc.target, dcc.next_q), np.zeros(6)
    for number in range(options.max_paths // BATCH):
        mean, error, capped = _add_batch(*crises.batch(number), *inputs, options.max_gain, sums)
        if number + 1 >= _MIN_BATCHES and error <= options.target_se:
            break
    return SimulatedLoss(mean, error, capped, (number + 1) * BATCH)


@kernel
def _in_singles(
    own_shocks: np.ndarray, garch: tuple[float, ...], a: float, b: float, target: np.ndarray, next_q: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The shocks, model and opening state that `_firm_log_returns` takes."""
    shocks, model, opening = np.zeros(len(own_shocks), np.float32), np.zeros(9, np.float32), np.zeros(4, np.float32)
    # Their mean is how far the stock beat the market in the past, which says nothing of the next crash.
    mean = own_shocks.mean()
    for rank in range(len(shocks)):
        shocks[rank] = own_shocks[rank] - mean
    model[0], model[1], model[2], model[3], opening[0] = garch
    model[4], model[5] = a, b
    for field in range(3):
        model[6 + field], opening[1 + field] = (1 - a - b) * target[field], next_q[field]
    return shocks, model, opening


@kernel
def pair_numbers(partners: np.ndarray, days: int) -> np.ndarray:
    """For each market day, its place in `partners` counted from 1, or 0 where the firm lacks that day."""
    numbers = np.zeros(days, np.int64)
    for pair in range(len(partners)):
        numbers[partners[pair]] = pair + 1
    return numbers


@kernel
def match_days(order: np.ndarray, partners: np.ndarray, own_shocks: np.ndarray) -> np.ndarray:
    """The firm's own shock for each market day, from the market's worst day to its best.

    `partners` gives the market day of each of `own_shocks`. A market day that the firm lacks borrows the shock of the
    firm's day at the same quantile of market residuals, which keeps both the shocks' spread and their tail dependence.
    """
    days, source = len(order), pair_numbers(partners, len(order))
    ranked, matched, found = np.zeros(len(partners)), np.zeros(days), 0
    for rank in range(days):
        if source[order[rank]]:
            ranked[found] = matched[rank] = own_shocks[source[order[rank]] - 1]
            found += 1
    for rank in range(days):
        if not source[order[rank]]:
            matched[rank] = ranked[int((rank + 0.5) * (found / days))]
    return matched


@inlined
def _firm_log_returns(
    ranks: np.ndarray, market_shocks: np.ndarray, own_shocks: np.ndarray, model: np.ndarray, opening: np.ndarray
) -> np.ndarray:
    """Run GJR-DCC forward on each path. Single precision errs a thousand times less than the sampling does."""
    horizon, paths = ranks.shape
    omega, up, down, beta, a, b = model[0], model[1], model[2], model[3], model[4], model[5]
    firm_constant, market_constant, cross_constant = model[6], model[7], model[8]
    state, log_returns = np.zeros(4 * paths, np.float32), np.zeros(paths, np.float32)
    for first in range(0, paths, LANES):
        for field in range(4):
            for path in range(LANES):
                state[4 * first + field * LANES + path] = opening[field]
    for day in range(horizon):
        for path in range(0, paths, LANES):
            at = 4 * path
            variance, q_firm = load(state, at), load(state, at + LANES)
            q_market, q_cross = load(state, at + 2 * LANES), load(state, at + 3 * LANES)
            market, own = load(market_shocks, day * paths + path), gather(own_shocks, ranks, day * paths + path)
            # This is rho × market + sqrt(1 - rho²) × own, in a form whose two roots need not wait for each other.
            both = q_firm * q_market
            rest = both - q_cross * q_cross
            shock = (q_cross * market + sqrt(if_below(rest, 0.0, 0.0, rest)) * own) / sqrt(both)
            value = sqrt(variance) * shock
            store(log_returns, path, load(log_returns, path) + value)
            variance = omega + if_below(value, 0.0, down, up) * value * value + beta * variance
            store(state, at, if_below(variance, MAX_VARIANCE, variance, MAX_VARIANCE))
            store(state, at + LANES, firm_constant + a * shock * shock + b * q_firm)
            store(state, at + 2 * LANES, market_constant + a * market * market + b * q_market)
            store(state, at + 3 * LANES, cross_constant + a * shock * market + b * q_cross)
    return log_returns


@kernel
def _add_batch(
    ranks: np.ndarray,
    market_shocks: np.ndarray,
    weights: np.ndarray,
    own_shocks: np.ndarray,
    model: np.ndarray,
    opening: np.ndarray,
    max_gain: float,
    sums: np.ndarray,
) -> tuple[float, float, float]:
    """Add paths to `sums`, and return the weighted mean loss, its standard error and the share capped so far."""
    log_returns = _firm_log_returns(ranks, market_shocks, own_shocks, model, opening)
    cap = math.log1p(max_gain)
    for path in range(len(weights)):
        weight, capped = weights[path], log_returns[path] > cap
        loss = -max_gain if capped else 1.0 - math.exp(np.float64(log_returns[path]))
        sums[0] += weight
        sums[1] += weight * loss
        sums[2] += weight * capped
        sums[3] += weight * weight
        sums[4] += weight * weight * loss
        sums[5] += weight * weight * loss * loss
    mean = sums[1] / sums[0]
    spread = sums[5] - 2.0 * mean * sums[4] + mean * mean * sums[3]
    return mean, math.sqrt(max(spread, 0.0)) / sums[0], sums[2] / sums[0]
