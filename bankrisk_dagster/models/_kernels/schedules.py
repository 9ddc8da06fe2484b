"""Payment schedules of claims that sit in slots by the quarter in which they mature.

A payment is the last balance with its interest, less the next balance. At time t a claim of term T owes
P (1 - prepaid)^t, times (1 - g^(t-T)) / (1 - g^-T) if it amortizes, with g = (1 + coupon/4)^4. That is
`pool - repaid`, and both parts move by a constant factor each quarter.
"""

import math

import numpy as np

from bankrisk_dagster.models._kernels.compiling import kernel

_QUARTER = 0.25
_LOWEST_RATE = 1e-4


@kernel
def _opening(coupon: float, prepaid: float, slot: int, amortizes: bool) -> tuple[float, float, float, float]:
    """For one unit at the first payment, half a quarter away: `pool`, `repaid` and their quarterly factors."""
    staying = math.sqrt(math.sqrt(1 - prepaid))
    if not amortizes:
        return math.sqrt(staying), 0.0, staying, 0.0
    pace = 1 + max(coupon, _LOWEST_RATE) * _QUARTER
    share = 1 / pace**slot
    pool = math.sqrt(staying) / (1 - share / math.sqrt(pace))
    return pool, pool * share, staying, staying * pace


@kernel
def quarterly_payments(principal: np.ndarray, coupons: np.ndarray, prepaid: np.ndarray, amortizes: bool) -> np.ndarray:
    """Payments by holder and quarter. The inner loop runs over holders, whose claims do not depend on each other."""
    holders, slots = principal.shape
    flows, block = np.zeros((holders, slots)), 64
    pool, repaid, staying, pace, growth, owed = np.zeros((6, block))
    for first in range(0, holders, block):
        count, paid = min(block, holders - first), np.zeros((slots, block))
        for slot in range(slots):
            for at in range(count):
                balance, coupon = principal[first + at, slot], coupons[first + at, slot]
                unit = _opening(coupon, prepaid[first + at, slot], slot, amortizes) if balance else (0.0, 0.0, 0.0, 0.0)
                pool[at], repaid[at], staying[at], pace[at] = balance * unit[0], balance * unit[1], unit[2], unit[3]
                growth[at], owed[at] = 1 + coupon * _QUARTER, balance * (1 + coupon * _QUARTER / 2)
            for quarter in range(slot):
                _pay(paid[quarter], pool, repaid, staying, pace, growth, owed, count)
            for at in range(count):
                paid[slot, at] += owed[at]
        for at in range(count):
            for quarter in range(slots):
                flows[first + at, quarter] = paid[quarter, at]
    return flows


@kernel
def _pay(
    paid: np.ndarray,
    pool: np.ndarray,
    repaid: np.ndarray,
    staying: np.ndarray,
    pace: np.ndarray,
    growth: np.ndarray,
    owed: np.ndarray,
    count: int,
) -> None:
    for at in range(count):
        balance = pool[at] - repaid[at]
        paid[at] += owed[at] - balance
        owed[at] = balance * growth[at]
        pool[at] *= staying[at]
        repaid[at] *= pace[at]


@kernel
def unit_prices(coupons: np.ndarray, prepaid: np.ndarray, amortizes: bool, discount: np.ndarray) -> np.ndarray:
    """The value of one unit in each slot, given each quarter's discount factor."""
    prices = np.zeros(len(coupons))
    for slot in range(len(coupons)):
        pool, repaid, staying, pace = _opening(coupons[slot], prepaid[slot], slot, amortizes)
        owed = 1 + coupons[slot] * _QUARTER / 2
        for quarter in range(slot):
            prices[slot] += (owed - (pool - repaid)) * discount[quarter]
            owed = (pool - repaid) * (1 + coupons[slot] * _QUARTER)
            pool, repaid = pool * staying, repaid * pace
        prices[slot] += owed * discount[slot]
    return prices
