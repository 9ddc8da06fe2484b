"""The Gaussian likelihoods of GJR-GARCH and DCC, with exact gradients and Hessians.

Both models are linear in three exponential filters, S[t] = u[t] + decay × S[t-1]. The sample is cut into eight
blocks, one to a vector lane. A cheap first pass finds each filter's state where each block begins, so that the
costly second pass runs all blocks at once. A loss is as precise as its sample, which holds doubles or singles.
"""

import math
from typing import Any

import numpy as np

from bankrisk_dagster.models._kernels.compiling import kernel
from bankrisk_dagster.models._kernels.simd import LANES, frexp, lane, load, repeat, sqrt, total, widened

# A day holds the three filter inputs, two observed values, and a weight that is 0 on the padding after the sample.
FIELDS = 6
_ROW = FIELDS * LANES
# One logarithm serves the product of all days. Its power of 2 is taken out this often, so that it cannot overflow.
_DAYS_PER_SCALING = 32


@kernel
def empty_sample(days: int) -> np.ndarray:
    """Zeros by (step, field, block). A day's place is given by day = block × steps + step."""
    return np.zeros(((days + LANES - 1) // LANES, FIELDS, LANES))


@kernel
def _advance(state: Any, value: Any, decay: float) -> Any:
    """One day of a filter, whose state is its level, and its first and half its second derivative in the decay."""
    level, gradient, bend = state
    return value + decay * level, level + decay * gradient, gradient + decay * bend


@kernel
def _opening(closing: Any, decay: float, length: int, precision: Any) -> Any:
    """A filter's state before each block, from the states in which the blocks close when begun at zero."""
    carried = math.pow(decay, length)
    carried_gradient = length * math.pow(decay, max(length - 1, 0))
    carried_bend = 0.5 * length * (length - 1) * math.pow(decay, max(length - 2, 0))
    states = np.empty(3 * LANES, precision)
    level = gradient = bend = 0.0
    for block in range(LANES):
        states[block], states[LANES + block], states[2 * LANES + block] = level, gradient, bend
        bend = lane(closing[2], block) + carried * bend + carried_gradient * gradient + carried_bend * level
        gradient = lane(closing[1], block) + carried * gradient + carried_gradient * level
        level = lane(closing[0], block) + carried * level
    return load(states, 0), load(states, LANES), load(states, 2 * LANES)


@kernel
def _opening_states(sample: np.ndarray, decay: float) -> Any:
    length, kind, zero = len(sample), sample.dtype, repeat(sample.dtype.type(0))
    first = second = third = (zero, zero, zero)
    for step in range(length):
        first = _advance(first, load(sample, step * _ROW), decay)
        second = _advance(second, load(sample, step * _ROW + LANES), decay)
        third = _advance(third, load(sample, step * _ROW + 2 * LANES), decay)
    return (
        _opening(first, decay, length, kind),
        _opening(second, decay, length, kind),
        _opening(third, decay, length, kind),
    )


@kernel
def _log_total(factors: Any, powers: Any) -> float:
    """The sum over lanes of log(factor × 2^power)."""
    result = math.log(2.0) * total(powers)
    for block in range(LANES):
        result += math.log(lane(factors, block))
    return result


@kernel
def garch_loss(
    x: np.ndarray, sample: np.ndarray, backcast: np.ndarray, gradient: np.ndarray, hessian: np.ndarray
) -> float:
    """Σ (log h + r²/h) / 2, writing its gradient to `gradient` and its Hessian to `hessian`.

    `x` is (omega, weight of a rise, weight of a fall, beta). A day's fields are 1, the day before's r² if it rose,
    the same if it fell, and r².
    """
    omega, up, down, beta, start = x[0], x[1], x[2], x[3], backcast[0]
    # With this constant, h - start is a sum of filters that all begin at zero.
    constant = omega - (1.0 - beta) * start
    ones, rises, falls = _opening_states(sample, beta)
    sums, product, powers, zero = repeat(0.0), repeat(1.0), repeat(0.0), repeat(sample.dtype.type(0))
    g0 = g1 = g2 = g3 = h00 = h01 = h02 = h03 = h11 = h12 = h13 = h22 = h23 = h33 = zero
    for block in range(0, len(sample), _DAYS_PER_SCALING):
        ratios = zero
        for step in range(block, min(block + _DAYS_PER_SCALING, len(sample))):
            row = step * _ROW
            ones = _advance(ones, load(sample, row), beta)
            rises = _advance(rises, load(sample, row + LANES), beta)
            falls = _advance(falls, load(sample, row + 2 * LANES), beta)
            weight = load(sample, row + 5 * LANES)
            d0, d1, d2 = ones[0], rises[0], falls[0]
            d3 = constant * ones[1] + up * rises[1] + down * falls[1] + start * d0
            half_d33 = constant * ones[2] + up * rises[2] + down * falls[2] + start * ones[1]
            variance = (start + constant * d0 + up * d1 + down * d2) * weight + (1.0 - weight)
            inverse = weight / variance
            ratio = load(sample, row + 3 * LANES) * inverse
            product *= widened(variance)
            ratios += ratio
            first, second = (0.5 - 0.5 * ratio) * inverse, (ratio - 0.5) * inverse * inverse
            g0, g1, g2, g3 = g0 + first * d0, g1 + first * d1, g2 + first * d2, g3 + first * d3
            e0, e1, e2 = second * d0, second * d1, second * d2
            h00, h01, h02 = h00 + e0 * d0, h01 + e0 * d1, h02 + e0 * d2
            h11, h12, h22 = h11 + e1 * d1, h12 + e1 * d2, h22 + e2 * d2
            h03 += e0 * d3 + first * ones[1]
            h13 += e1 * d3 + first * rises[1]
            h23 += e2 * d3 + first * falls[1]
            h33 += second * d3 * d3 + 2.0 * first * half_d33
        product, power = frexp(product)
        sums, powers = sums + widened(ratios), powers + power
    gradient[0], gradient[1], gradient[2], gradient[3] = total(g0), total(g1), total(g2), total(g3)
    hessian[0, 0], hessian[1, 1], hessian[2, 2], hessian[3, 3] = total(h00), total(h11), total(h22), total(h33)
    hessian[0, 1] = hessian[1, 0] = total(h01)
    hessian[0, 2] = hessian[2, 0] = total(h02)
    hessian[0, 3] = hessian[3, 0] = total(h03)
    hessian[1, 2] = hessian[2, 1] = total(h12)
    hessian[1, 3] = hessian[3, 1] = total(h13)
    hessian[2, 3] = hessian[3, 2] = total(h23)
    return 0.5 * (_log_total(product, powers) + total(sums))


@kernel
def dcc_loss(x: np.ndarray, sample: np.ndarray, target: np.ndarray, gradient: np.ndarray, hessian: np.ndarray) -> float:
    """Minus the log-likelihood that correlation adds, writing its gradient to `gradient` and its Hessian to `hessian`.

    `x` is (a, b), and `target` the means of the residuals' two squares and their product. A day's fields are the day
    before's three deviations from `target`, the sum of the squares, and the product.
    """
    a, b, firm_target, market_target, cross_target = x[0], x[1], target[0], target[1], target[2]
    firm, market, cross = _opening_states(sample, b)
    sums, product, powers, zero = repeat(0.0), repeat(1.0), repeat(0.0), repeat(sample.dtype.type(0))
    g_a = g_b = h_aa = h_ab = h_bb = zero
    for block in range(0, len(sample), _DAYS_PER_SCALING):
        forms = zero
        for step in range(block, min(block + _DAYS_PER_SCALING, len(sample))):
            row = step * _ROW
            firm = _advance(firm, load(sample, row), b)
            market = _advance(market, load(sample, row + LANES), b)
            cross = _advance(cross, load(sample, row + 2 * LANES), b)
            squares, joint = load(sample, row + 3 * LANES), load(sample, row + 4 * LANES)
            weight = load(sample, row + 5 * LANES)
            q_firm, q_market = firm_target + a * firm[0], market_target + a * market[0]
            scale = 1.0 / sqrt(q_firm * q_market)
            rho = (cross_target + a * cross[0]) * scale * weight

            # The derivatives of log(scale), then of rho.
            per_firm, per_market = scale * scale * q_market, scale * scale * q_firm
            firm_a, market_a = firm[0] * per_firm, market[0] * per_market
            firm_ab, market_ab = firm[1] * per_firm, market[1] * per_market
            firm_b, market_b = a * firm_ab, a * market_ab
            log_a, log_b = -0.5 * (firm_a + market_a), -0.5 * (firm_b + market_b)
            log_aa = 0.5 * (firm_a * firm_a + market_a * market_a)
            log_ab = 0.5 * (firm_a * firm_b + market_a * market_b - firm_ab - market_ab)
            log_bb = 0.5 * (firm_b * firm_b + market_b * market_b) - a * (firm[2] * per_firm + market[2] * per_market)
            cross_a, cross_ab = scale * cross[0], scale * cross[1]
            rho_a, rho_b = cross_a + rho * log_a, a * cross_ab + rho * log_b
            rho_aa = (cross_a + rho_a) * log_a + rho * log_aa
            rho_ab = cross_ab + cross_a * log_b + rho_b * log_a + rho * log_ab
            rho_bb = 2.0 * a * scale * cross[2] + (a * cross_ab + rho_b) * log_b + rho * log_bb

            determinant = 1.0 - rho * rho
            inverse = weight / determinant
            form = (squares - 2.0 * rho * joint) * inverse
            product *= widened(determinant)
            forms += form - squares
            first = inverse * (rho * (form - 1.0) - joint)
            second = inverse * (form - 1.0 + 2.0 * rho * (first + inverse * (rho * form - joint)))
            g_a, g_b = g_a + first * rho_a, g_b + first * rho_b
            h_aa += second * rho_a * rho_a + first * rho_aa
            h_ab += second * rho_a * rho_b + first * rho_ab
            h_bb += second * rho_b * rho_b + first * rho_bb
        product, power = frexp(product)
        sums, powers = sums + widened(forms), powers + power
    gradient[0], gradient[1], hessian[0, 0], hessian[1, 1] = total(g_a), total(g_b), total(h_aa), total(h_bb)
    hessian[0, 1] = hessian[1, 0] = total(h_ab)
    return 0.5 * (_log_total(product, powers) + total(sums))
