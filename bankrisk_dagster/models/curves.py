"""Zero-coupon curves: Svensson's form, its fit to par yields, and a spread over another curve.

A curve is a function from maturities in years to continuously compounded zero yields.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Curve = Callable[[ArrayLike], Floats]

# The starts, and the bounds, of the two decays. Keeping them apart keeps the two humps from cancelling each other.
_DECAYS = np.array([(a, b) for a in np.geomspace(0.25, 8, 14) for b in np.geomspace(1, 20, 12) if b >= 2 * a])
# A beta of 0.1 on a hump costs as much as missing one par yield by 3 basis points.
_RIDGE = np.diag([1e-6, 1e-5, 3e-3, 3e-3]) ** 2
_LARGEST_BETA = 1.0
# How many pairs go on after each step. Two steps settle their order but for near ties.
_PAIRS_KEPT = (len(_DECAYS), 8, 8, 8, 1)
_COUPON_PERIOD = 0.5


@dataclass(frozen=True)
class Svensson:
    """y(t) = β0 + β1 f(t/τ1) + β2 h(t/τ1) + β3 h(t/τ2), with f(x) = (1 - exp(-x)) / x and h(x) = f(x) - exp(-x).

    Outside `span`, the maturities it was fitted on, the yield is held flat.

    >>> float(Svensson((0.03, 0, 0, 0), 1, 10)([5])[0])
    0.03
    """

    betas: tuple[float, ...]
    tau1: float
    tau2: float
    span: tuple[float, float] = (1e-9, np.inf)

    def __call__(self, maturities: ArrayLike) -> Floats:
        times = np.clip(np.asarray(maturities, float), *self.span)
        return _loadings(times, np.array([[self.tau1, self.tau2]]))[0] @ np.array(self.betas)


def _loadings(times: Floats, decays: Floats) -> Floats:
    """Each beta's weight in the yield, by pair of decays and time."""
    x = times[None, :, None] / decays[:, None, :]
    slope = -np.expm1(-x) / x
    return np.concatenate([np.ones_like(x[..., :1]), slope[..., :1], slope - np.exp(-x)], axis=-1)


@lru_cache(maxsize=256)
def _bonds(maturities: tuple[float, ...]) -> tuple[Floats, Floats, Floats]:
    """Payment times, and by bond and time the years of interest and the principal that are paid."""
    dates = [np.arange(maturity, 1e-9, -_COUPON_PERIOD)[::-1].round(9) for maturity in maturities]
    times = np.unique(np.concatenate(dates))
    accruals, principal = np.zeros((2, len(maturities), len(times)))
    for bond, own in enumerate(dates):
        places = np.searchsorted(times, own)
        accruals[bond, places] = np.diff(own, prepend=0)
        principal[bond, places[-1]] = 1
    return times, accruals, principal


def par_yields(curve: Curve, maturities: ArrayLike) -> Floats:
    """The coupon, paid twice a year, at which a bond of each maturity is worth its principal."""
    times, accruals, principal = _bonds(tuple(np.asarray(maturities, float)))
    discount = np.exp(-curve(times) * times)
    return (1 - principal @ discount) / (accruals @ discount)


@lru_cache(maxsize=64)
def _exposure(maturities: tuple[float, ...]) -> Floats:
    """Each beta's weight in the log discount factor, by pair of decays and payment time."""
    times = _bonds(maturities)[0]
    return _loadings(np.clip(times, min(maturities), max(maturities)), _DECAYS) * times[:, None]


def fit_svensson(maturities: ArrayLike, quotes: ArrayLike) -> Svensson:
    """The curve whose par yields are nearest to `quotes`.

    Given the decays the problem is almost linear, so the betas are solved by Gauss-Newton for every pair of a grid
    at once, and the best pairs are refined. No search can then stall in a local minimum.
    """
    terms, quoted = np.asarray(maturities, float), np.asarray(quotes, float)
    span = (float(terms.min()), float(terms.max()))
    (_, accruals, principal), exposure = _bonds(tuple(terms)), _exposure(tuple(terms))
    payments = accruals * quoted[:, None] + principal
    decays, betas = _DECAYS, np.zeros((len(_DECAYS), 4, 1))
    betas[:, 0] = quoted.mean()
    for kept in _PAIRS_KEPT:
        discount = np.exp(-exposure @ betas)
        annuity = accruals @ discount
        errors = (1 - payments @ discount) / annuity
        slopes = payments @ (discount * exposure) / annuity
        transposed = slopes.transpose(0, 2, 1)
        step = np.linalg.solve(transposed @ slopes + _RIDGE, transposed @ errors + _RIDGE @ betas)
        betas = (betas - step).clip(-_LARGEST_BETA, _LARGEST_BETA)
        costs = ((errors - slopes @ step) ** 2).sum(axis=(1, 2)) + (betas * (_RIDGE @ betas)).sum(axis=(1, 2))
        best = costs.argsort(kind="stable")[:kept]
        decays, betas, exposure = decays[best], betas[best], exposure[best]
    tau1, tau2 = decays[0].tolist()
    return Svensson(tuple(betas[0, :, 0].tolist()), tau1, tau2, span)


def fit_spread(base: Curve, maturities: ArrayLike, quotes: ArrayLike) -> Curve:
    """`base` plus the spread that gives the par yields `quotes`: linear between the rising maturities, flat beyond."""
    terms, quoted = np.asarray(maturities, float), np.asarray(quotes, float)

    times, accruals, principal = _bonds(tuple(terms))
    exposure = np.column_stack([np.interp(times, terms, unit) for unit in np.eye(len(terms))]) * times[:, None]
    payments, at_base, spreads = (
        accruals * quoted[:, None] + principal,
        np.exp(-base(times) * times),
        np.zeros(len(terms)),
    )
    # Newton's method. There are as many spreads as bonds, and each price is almost linear in them.
    for _ in range(8):
        discount = at_base * np.exp(-exposure @ spreads)
        step = np.linalg.solve(payments @ (discount[:, None] * exposure), payments @ discount - 1)
        spreads = (spreads + step).clip(-1, 1)
    return lambda times: base(times) + np.interp(np.asarray(times, float), terms, spreads)
