"""The vintage ledger: the claims that stand behind banks' maturity buckets, and the rates they were issued at."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk_dagster.models.payments import QUARTER, SLOT_TERMS, YEARS, Contract, Floats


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

    >>> ledger = Ledger(Contract(), longest=5)
    >>> ledger.update(pd.Timestamp("2020-03-31"), pd.DataFrame({Bucket(3, 5): [100.0]}), np.full(31, 0.02))
    >>> float(ledger.principal.sum().round(6))
    100.0
    """

    def __init__(self, contract: Contract, longest: float, remembers: bool = True) -> None:
        self.contract, self._remembers = contract, remembers
        self._slots = min(int(longest / QUARTER) + 2, len(SLOT_TERMS))
        self._due_now = longest == 0
        self._quarter: pd.Period | None = None
        self._market = np.zeros(self._slots)
        self.principal, self.coupons = np.zeros((2, 0, self._slots))
        self.opened = pd.Series([], dtype="datetime64[us]")
        """By bank, in the order of the arrays' rows: the report date since which its record is unbroken."""

    def update(self, report_date: pd.Timestamp, amounts: pd.DataFrame, zero_yields: Floats) -> None:
        """Move on to a quarter's filings: `amounts` has a row for each bank and a column for each `Bucket`.

        A bank that was not in the quarter before starts afresh.
        """
        quarter = report_date.to_period("Q")
        follows = self._remembers and self._quarter == quarter - 1
        rows = self.opened.index.get_indexer(amounts.index) if follows else np.full(len(amounts), -1)
        self._age(rows)
        known = self.opened if follows else self.opened[:0]
        self.opened = known.reindex(amounts.index).fillna(report_date)
        self._quarter, self._market = quarter, self.contract.par_coupons(zero_yields, self._slots)
        self._match(list(amounts.columns), amounts.to_numpy(float))

    def payments(self, zero_yields: Floats | None = None) -> Floats:
        """Payments by bank and year, with prepayment as at today's curve or else as at `zero_yields`."""
        if self._due_now:
            return np.where(YEARS == 0, self.principal.sum(axis=1)[:, None], 0.0)
        market = self._market if zero_yields is None else self.contract.par_coupons(zero_yields, self._slots)
        return self.contract.payments(self.principal, self.coupons, market)

    def _age(self, rows: np.ndarray) -> None:
        stays = rows >= 0
        principal, coupons = self.principal[rows[stays]], self.coupons[rows[stays]]
        self.principal, self.coupons = np.zeros((2, len(rows), self._slots))
        self.principal[stays, :-1] = (principal * self.contract.share_left(coupons, self._market))[:, 1:]
        self.coupons[stays, :-1] = coupons[:, 1:]

    def _match(self, buckets: Sequence[Bucket], amounts: Floats) -> None:
        """Retire each bucket's excess pro rata, and issue its shortfall at par, evenly over its terms."""
        shapes = [bucket.covers() if self._remembers else bucket.midpoint() for bucket in buckets]
        members = np.reshape(shapes, (len(buckets), len(SLOT_TERMS)))[:, : self._slots]
        held = self.principal @ members.T
        kept = self.principal * (np.divide(amounts, held, out=np.ones_like(held), where=held > amounts) @ members)
        issued = np.maximum(amounts - held, 0) @ (members / members.sum(axis=1, keepdims=True))
        self.principal = kept + issued
        old_share = np.divide(kept, self.principal, out=np.zeros_like(kept), where=self.principal > 0)
        self.coupons = self._market + old_share * (self.coupons - self._market)
