"""The model's gain on securities from the rate moves that happened. No reported fair value enters it."""

import numpy as np
import pandas as pd
import pyarrow as pa

from bankrisk_dagster.measures.inflation.claim_steps import Filings, QuarterCurves, claim_classes
from bankrisk_dagster.measures.inflation.settings import InflationSettings
from bankrisk_dagster.models.payments import YEARS, discount_factors

COST_CONCEPTS = ["htm_cost", "afs_cost", "afs_equity_cost"]


class SecuritiesModel:
    """Ledgers of securities that take only their mix from the buckets, since those hold AFS at fair value.

    The size is amortized cost. Where a filing lacks it, the last size is carried, and only a new ledger has to take
    the sum of its buckets. Under the `buckets` method, the opening quarter's payments are repriced for ever after.
    """

    def __init__(self, settings: InflationSettings) -> None:
        self._remembers = settings.method == "vintages"
        self._ledgers = [
            (kind, kind.ledger(settings)) for kind in claim_classes(settings) if kind.portfolio == "securities"
        ]
        self._sizes: dict[int, float] = {}
        self._opening: dict[str, pd.DataFrame] = {}

    def update(self, report_date: pd.Timestamp, filings: Filings, curves: QuarterCurves) -> pa.Table:
        """`filings` has each bank's buckets and `COST_CONCEPTS`. The result is rows of `modelled_securities`."""
        buckets = np.column_stack([filings.values[name] for kind, _ in self._ledgers for name in kind.concepts])
        usable = (buckets >= 0).all(axis=1)
        banks, (held, available, equities) = (
            filings.banks[usable],
            (filings.values[name][usable] for name in COST_CONCEPTS),
        )
        cost = np.maximum(held + available - np.nan_to_num(equities), 0)
        filed, carried = buckets[usable].sum(axis=1), np.array([self._sizes.get(bank, 0.0) for bank in banks.tolist()])
        sources = [~np.isnan(cost), carried > 0]
        size = np.select(sources, [cost, carried], filed) * (filed > 0)
        self._sizes.update(zip(banks.tolist(), size.tolist(), strict=True))
        scale = np.full(len(buckets), np.nan)
        scale[usable] = np.divide(size, filed, out=np.zeros_like(size), where=filed > 0)
        rows = {
            "rssd_id": banks.to_numpy(),
            "report_date": pa.repeat(report_date.date(), len(banks)),
            "sized_by": np.select(sources, ["cost", "carried"], "buckets"),
        }
        total = np.zeros(len(banks))
        for kind, ledger in self._ledgers:
            curve = curves.update(ledger, kind, report_date, kind.amounts(filings, scale))
            payments, principal = ledger.payments(), ledger.principal.sum(axis=1)
            opened, rates_from = ledger.opened, ledger.rates_from
            if not self._remembers:
                now = pd.DataFrame(payments, banks).assign(principal=principal, opened=opened)
                known = self._opening.get(kind.name, now[:0])
                self._opening[kind.name] = known = pd.concat([known, now[~now.index.isin(known.index)]])
                first = known.loc[banks]
                payments, principal = first.iloc[:, : len(YEARS)].to_numpy(), first["principal"].to_numpy()
                opened = rates_from = first["opened"].to_numpy()
            rows[f"modelled_{kind.name}_gain"] = payments @ discount_factors(curve) - principal
            total += principal
        return pa.table(rows | {"principal": total, "ledger_start": opened, "rates_from": rates_from})
