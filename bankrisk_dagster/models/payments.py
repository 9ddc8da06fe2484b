"""What fixed-income claims pay, and what the payments are worth.

Claims sit in slots by the quarter in which they mature, and pay in the middle of each quarter until then. Each
payment is shared between the two nearest whole years in the way that keeps its amount and mean date, so a stream is
one number for each of `YEARS`. Zero yields compound annually; a coupon is a yearly rate paid by the quarter.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

YEARS = np.arange(31.0)
QUARTER = 0.25
SLOT_TERMS = np.arange(QUARTER / 2, YEARS[-1], QUARTER)
_TO_YEARS = np.maximum(1 - np.abs(SLOT_TERMS[:, None] - YEARS), 0)
# The annuity formula and the ratio of two rates both break down at zero.
_LOWEST_RATE = 1e-4


def discount_factors(zero_yields: Floats) -> Floats:
    """(1 + i)^-t for the zero yields at `YEARS`."""
    return (1 + zero_yields) ** -YEARS


def value_change(payments: Floats, zero_yields: Floats, shock: float | Floats) -> Floats:
    """ΔV = Σ payment × [(1 + i + shock)^-t - (1 + i)^-t], equation 2 of Cao, Minetti and Rowe.

    >>> float(value_change(100.0 * (YEARS == 10), np.full(31, 0.03), 0.01).round(3))
    -6.853
    """
    return payments @ (discount_factors(zero_yields + shock) - discount_factors(zero_yields))


@dataclass(frozen=True)
class Prepayment:
    """Annual rate = level - response × atan(steepness × (threshold - loan rate / market rate)).

    Both rates include `borrower_spread`. With no `response` the rate is constant.
    """

    level: float = 0.0
    response: float = 0.0
    steepness: float = 0.0
    threshold: float = 1.0
    borrower_spread: float = 0.0

    def rate(self, coupons: Floats, market: Floats) -> Floats:
        if not self.response:
            return np.full(coupons.shape, float(self.level))
        loan, offered = (np.maximum(rate + self.borrower_spread, _LOWEST_RATE) for rate in (coupons, market))
        # In place, since each new array of all banks' claims costs more than the arithmetic.
        loan *= -self.steepness / offered
        loan += self.steepness * self.threshold
        np.arctan(loan, out=loan)
        loan *= -self.response
        loan += self.level
        return loan


@dataclass(frozen=True)
class Contract:
    """How a claim repays: in level payments if it `amortizes`, else at maturity, and early by `prepayment`.

    Arrays of principal and coupons have a row for each holder and a column for each slot. `market` is each slot's
    par coupon today.
    """

    amortizes: bool = False
    prepayment: Prepayment = Prepayment()

    def payments(self, principal: Floats, coupons: Floats, market: Floats) -> Floats:
        """Interest and principal by holder and year."""
        # Imported here, so that commands which value nothing do not wait for Numba.
        from bankrisk_dagster.models._kernels.schedules import quarterly_payments

        quarterly = quarterly_payments(principal, coupons, self.prepayment.rate(coupons, market), self.amortizes)
        return quarterly @ _TO_YEARS[: principal.shape[1]]

    def share_left(self, coupons: Floats, market: Floats) -> Floats:
        """The share of principal still owed a quarter from now."""
        from bankrisk_dagster.models._kernels.schedules import shares_left

        return shares_left(coupons, self.prepayment.rate(coupons, market), self.amortizes)

    def par_coupons(self, zero_yields: Floats, slots: int) -> Floats:
        """The coupon at which a new claim in each slot is worth its principal."""
        return _par_coupons(self, zero_yields.tobytes(), slots)


@lru_cache(maxsize=8192)
def _par_coupons(contract: Contract, curve: bytes, slots: int) -> Floats:
    from bankrisk_dagster.models._kernels.schedules import unit_prices

    zero_yields, nudge = np.frombuffer(curve), 1e-6
    discount = _TO_YEARS[:slots] @ discount_factors(zero_yields)

    def price(coupons: Floats) -> Floats:
        return unit_prices(coupons, contract.prepayment.rate(coupons, coupons), contract.amortizes, discount)

    coupons = np.interp(SLOT_TERMS[:slots], YEARS[1:], zero_yields[1:])
    for _ in range(4):
        now = price(coupons)
        coupons = coupons + (1 - now) * nudge / (price(coupons + nudge) - now)
    coupons.flags.writeable = False
    return coupons
