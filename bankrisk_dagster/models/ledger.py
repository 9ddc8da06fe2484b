"""The vintage ledger: the claims that stand behind banks' maturity buckets, and the rates they were issued at."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from bankrisk_dagster.models.payments import QUARTER, SLOT_TERMS, YEARS, Contract, Floats

Curves = Mapping[int, Floats]
"""Zero yields at `YEARS`, by `quarter_number`."""

OPENING_QUARTERS = 40
LONGEST_GAP = 20
"""A bank that misses more quarters opens anew."""


@dataclass(frozen=True)
class Bucket:
    """Claims that mature or reprice in more than `shortest` and at most `longest` years."""

    shortest: float
    longest: float

    def covers(self) -> Floats:
        return ((self.shortest < SLOT_TERMS) & (self.longest >= SLOT_TERMS)).astype(float)

    def midpoint(self) -> Floats:
        """Weights on the one or two slots that give the bucket's middle term."""
        nearness = np.maximum(1 - np.abs(SLOT_TERMS - (self.shortest + self.longest) / 2) / QUARTER, 0)
        return nearness / nearness.sum()


class Ledger:
    """One class of claims at many banks, brought up to date a quarter at a time.

    Cohorts that mature in the same quarter are pooled at their mean coupon, so neither memory nor a quarter's work
    grows with the length of the history.

    Args:
        longest: the longest term that a bucket will have, in years. With 0 all is payable on demand.
        remembers: False gives the `buckets` method, where each bucket is always a new claim at its midpoint.
        renewal: when a ledger opens, each earlier year is taken to have issued this share less than the one after.
        call_rate: the share of claims that pay more than the market rate which are called or sold in a year.

    >>> ledger = Ledger(Contract(), longest=5)
    >>> ledger.update(pd.Timestamp("2020-03-31"), pd.DataFrame({Bucket(3, 5): [100.0]}), np.full(31, 0.02))
    >>> float(ledger.principal.sum().round(6))
    100.0
    """

    def __init__(
        self, contract: Contract, longest: float, remembers: bool = True, renewal: float = 1.0, call_rate: float = 0.0
    ) -> None:
        self.contract, self._remembers, self._renewal = contract, remembers, renewal
        self._not_called = (1 - call_rate) ** QUARTER
        self._slots = min(int(longest / QUARTER) + 2, len(SLOT_TERMS))
        self._due_now = longest == 0
        self._market = np.zeros(self._slots)
        self._books = _Books.empty(self._slots)
        self._absent = _Books.empty(self._slots)

    @property
    def principal(self) -> Floats:
        """By bank and slot, for the banks of the last update and in their order."""
        return self._books.principal

    @property
    def banks(self) -> pd.Index:
        return self._books.banks

    @property
    def opened(self) -> np.ndarray:
        """The report date of each bank's first filing in the ledger."""
        return _last_days(self._books.opened)

    @property
    def rates_from(self) -> np.ndarray:
        """The earliest quarter whose rates are in each bank's coupons."""
        return _last_days(self._books.rates_from)

    def update(
        self, report_date: pd.Timestamp, amounts: pd.DataFrame, zero_yields: Floats, past: Curves | None = None
    ) -> None:
        """Move on to a quarter's filings: `amounts` has a row for each bank and a column for each `Bucket`.

        A bank that missed quarters is taken through them, with buckets on a straight line between its two filings.
        A new one opens with the coupons that the `past` curves imply.
        """
        quarter, past = quarter_number(report_date), past or {}
        shapes = [bucket.covers() if self._remembers else bucket.midpoint() for bucket in amounts.columns]
        members = np.reshape(shapes, (len(shapes), len(SLOT_TERMS)))[:, : self._slots]
        filed, market = amounts.to_numpy(float), self.contract.par_coupons(zero_yields, self._slots)
        known = self._books.joined(self._absent)
        known = known.rows((known.filed >= quarter - LONGEST_GAP - 1) & self._remembers)
        books = known.of(amounts.index, quarter)
        self._absent = known.rows(~known.banks.isin(amounts.index))

        is_new, before = books.filed == quarter, books.principal @ members.T
        last_market = self._market
        for step in range(books.filed.min(initial=quarter) + 1, quarter):
            rows = np.flatnonzero(books.filed < step)
            aged_at = self._par(past, step - 1, last_market)
            last_market = self._par(past, step, aged_at)
            way = ((step - books.filed[rows]) / (quarter - books.filed[rows]))[:, None]
            target = before[rows] + way * (filed[rows] - before[rows])
            aged = self._aged(books.principal[rows], books.coupons[rows], aged_at)
            books.principal[rows], books.coupons[rows] = _matched(*aged, members, target, last_market)
        if not is_new.all():
            aged = self._aged(books.principal, books.coupons, self._par(past, quarter - 1, last_market))
            principal, coupons = _matched(*aged, members, filed, market)
            books = books._replace(principal=principal, coupons=coupons)
        if is_new.any():
            coupons, books.rates_from[is_new] = self._opening_coupons(quarter, market, past)
            books.principal[is_new] = filed[is_new] @ (members / members.sum(axis=1, keepdims=True))
            books.coupons[is_new] = coupons
        books.filed[:] = quarter
        self._books, self._market = books, market

    def payments(self, zero_yields: Floats | None = None) -> Floats:
        """Payments by bank and year, with prepayment as at today's curve or else as at `zero_yields`."""
        if self._due_now:
            return np.where(YEARS == 0, self.principal.sum(axis=1)[:, None], 0.0)
        market = self._market if zero_yields is None else self.contract.par_coupons(zero_yields, self._slots)
        return self.contract.payments(self.principal, self._books.coupons, market)

    def _par(self, past: Curves, quarter: int, otherwise: Floats) -> Floats:
        return self.contract.par_coupons(past[quarter], self._slots) if quarter in past else otherwise

    def _aged(self, principal: Floats, coupons: Floats, market: Floats) -> tuple[Floats, Floats]:
        # Imported here, so that commands which value nothing do not wait for Numba.
        from bankrisk_dagster.models._kernels.ledger_steps import aged

        return aged(principal, coupons, self.contract.share_left(coupons, market), market, self._not_called)

    def _opening_coupons(self, quarter: int, market: Floats, past: Curves) -> tuple[Floats, int]:
        """Each slot's mean coupon had claims of every term been issued in each past quarter, and the first of those."""
        first = quarter
        while self._remembers and self._renewal < 1 and first - 1 in past and quarter - first < OPENING_QUARTERS:
            first -= 1
        weights, coupons = np.zeros((2, 0, self._slots))
        for step in range(first, quarter):
            par = self._par(past, step, market)
            weights, coupons = self._aged(np.vstack([weights, np.ones(self._slots)]), np.vstack([coupons, par]), par)
            weights *= (1 - self._renewal) ** QUARTER
        return market + (weights * (coupons - market)).sum(axis=0) / (1 + weights.sum(axis=0)), first


def _matched(
    principal: Floats, coupons: Floats, members: Floats, amounts: Floats, market: Floats
) -> tuple[Floats, Floats]:
    """In place, retire each bucket's excess pro rata, and issue its shortfall at par, evenly over its terms."""
    from bankrisk_dagster.models._kernels.ledger_steps import pooled

    held = principal @ members.T
    kept = np.divide(amounts, held, out=np.ones_like(held), where=held > amounts) @ members
    issued = np.maximum(amounts - held, 0) @ (members / members.sum(axis=1, keepdims=True))
    pooled(principal, coupons, kept, issued, market)
    return principal, coupons


class _Books(NamedTuple):
    """A row for each bank. Quarters are numbered."""

    banks: pd.Index
    principal: Floats
    coupons: Floats
    filed: np.ndarray
    opened: np.ndarray
    rates_from: np.ndarray

    @classmethod
    def empty(cls, slots: int, banks: pd.Index | None = None, quarter: int = 0) -> "_Books":
        banks = pd.Index([], dtype=np.int64) if banks is None else banks
        principal, coupons = np.zeros((2, len(banks), slots))
        return cls(banks, principal, coupons, *np.full((3, len(banks)), quarter))

    def rows(self, chosen: np.ndarray) -> "_Books":
        return self if chosen.all() else _Books(*(part[chosen] for part in self))

    def joined(self, other: "_Books") -> "_Books":
        if other.banks.empty:
            return self
        return _Books(self.banks.append(other.banks), *map(np.concatenate, zip(self[1:], other[1:], strict=True)))

    def of(self, banks: pd.Index, quarter: int) -> "_Books":
        """A copy of these banks' rows. One that has none gets an empty row that opens in `quarter`."""
        if self.banks.empty:
            return _Books.empty(self.principal.shape[1], banks, quarter)
        rows = self.banks.get_indexer(banks)
        found, new = _Books(banks, *(part[rows] for part in self[1:])), np.flatnonzero(rows < 0)
        found.principal[new] = found.coupons[new] = 0
        found.filed[new] = found.opened[new] = found.rates_from[new] = quarter
        return found


def quarter_number(day: pd.Timestamp) -> int:
    """Quarters since the first of 1970."""
    return int(4 * (day.year - 1970) + (day.month - 1) // 3)


def _last_days(quarters: np.ndarray) -> np.ndarray:
    return ((3 * quarters + 3).astype("datetime64[M]").astype("datetime64[D]") - 1).astype("datetime64[us]")
