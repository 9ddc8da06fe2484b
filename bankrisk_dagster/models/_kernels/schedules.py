"""Payment schedules of claims that sit in slots by the quarter in which they mature.

A payment is the last balance with its interest, less the next balance. At time t a claim of term T owes
P (1 - prepaid)^t, times (1 - g^(t-T)) / (1 - g^-T) if it amortizes, with g = (1 + coupon/4)^4. That is
`pool - repaid`, and both parts move by a constant factor each quarter.
"""

from typing import Any

import numpy as np

from bankrisk_dagster.models._kernels.compiling import kernel
from bankrisk_dagster.models._kernels.simd import LANES, if_below, lane, load, repeat, sqrt, store

_QUARTER = 0.25
_LOWEST_RATE = 1e-4


@kernel
def _opening(coupon: Any, prepaid: Any, slot: int, amortizes: bool) -> Any:
    """For one unit at the first payment, half a quarter away: `pool`, `repaid` and their quarterly factors."""
    staying = sqrt(sqrt(1.0 - prepaid))
    if not amortizes:
        return sqrt(staying), repeat(0.0), staying, repeat(0.0)
    pace = 1.0 + if_below(coupon, _LOWEST_RATE, _LOWEST_RATE, coupon) * _QUARTER
    power = _powers(pace, repeat(float(slot)))
    repaid = sqrt(staying) / (power - 1.0 / sqrt(pace))
    return repaid * power, repaid, staying, staying * pace


@kernel
def quarterly_payments(principal: np.ndarray, coupons: np.ndarray, prepaid: np.ndarray, amortizes: bool) -> np.ndarray:
    """Payments by holder and quarter. Each lane is a holder, since their claims do not depend on each other."""
    holders, slots = principal.shape
    flows, claims = np.zeros((holders, slots)), np.zeros((3, slots, LANES))
    for first in range(0, holders, LANES):
        count, paid = min(LANES, holders - first), np.zeros((slots, LANES))
        for at in range(count):
            for slot in range(slots):
                claims[0, slot, at], claims[1, slot, at] = principal[first + at, slot], coupons[first + at, slot]
                claims[2, slot, at] = prepaid[first + at, slot]
        for slot in range(slots):
            balance, coupon = load(claims, slot * LANES), load(claims, (slots + slot) * LANES)
            unit = _opening(coupon, load(claims, (2 * slots + slot) * LANES), slot, amortizes)
            pool, repaid, staying, pace = balance * unit[0], balance * unit[1], unit[2], unit[3]
            growth, owed = 1.0 + coupon * _QUARTER, balance * (1.0 + coupon * (_QUARTER / 2))
            for place in range(0, slot * LANES, LANES):
                balance = pool - repaid
                store(paid, place, load(paid, place) + (owed - balance))
                owed, pool, repaid = balance * growth, pool * staying, repaid * pace
            store(paid, slot * LANES, load(paid, slot * LANES) + owed)
        for at in range(count):
            for quarter in range(slots):
                flows[first + at, quarter] = paid[quarter, at]
    return flows


@kernel
def shares_left(coupons: np.ndarray, prepaid: np.ndarray, amortizes: bool) -> np.ndarray:
    """The share of principal still owed a quarter from now, by holder and slot. Here each lane is a slot."""
    holders, slots = coupons.shape
    left, row = np.zeros((holders, slots)), np.zeros((4, slots + LANES))
    row[2] = np.arange(slots + LANES)
    width = slots + LANES
    for holder in range(holders):
        for slot in range(slots):
            row[0, slot], row[1, slot] = coupons[holder, slot], prepaid[holder, slot]
        for first in range(0, slots, LANES):
            share, coupon = sqrt(sqrt(1.0 - load(row, width + first))), load(row, first)
            if amortizes:
                pace = 1.0 + if_below(coupon, _LOWEST_RATE, _LOWEST_RATE, coupon) * _QUARTER
                whole_term = sqrt(pace) * _powers(pace, load(row, 2 * width + first))
                share *= (whole_term - pace) / (whole_term - 1.0)
            store(row, 3 * width + first, share)
        for slot in range(1, slots):
            left[holder, slot] = row[3, slot]
    return left


@kernel
def _powers(base: Any, exponents: Any) -> Any:
    """For whole exponents below 128, which may differ from lane to lane."""
    result = repeat(1.0)
    for bit in (64.0, 32.0, 16.0, 8.0, 4.0, 2.0, 1.0):
        result = result * result * if_below(exponents, bit, 1.0, base)
        exponents -= if_below(exponents, bit, 0.0, bit)
    return result


@kernel
def unit_prices(coupons: np.ndarray, prepaid: np.ndarray, amortizes: bool, discount: np.ndarray) -> np.ndarray:
    """The value of one unit in each slot, given each quarter's discount factor."""
    prices = np.zeros(len(coupons))
    for slot in range(len(coupons)):
        unit = _opening(repeat(coupons[slot]), repeat(prepaid[slot]), slot, amortizes)
        pool, repaid, staying, pace = lane(unit[0], 0), lane(unit[1], 0), lane(unit[2], 0), lane(unit[3], 0)
        owed = 1 + coupons[slot] * _QUARTER / 2
        for quarter in range(slot):
            prices[slot] += (owed - (pool - repaid)) * discount[quarter]
            owed = (pool - repaid) * (1 + coupons[slot] * _QUARTER)
            pool, repaid = pool * staying, repaid * pace
        prices[slot] += owed * discount[slot]
    return prices
