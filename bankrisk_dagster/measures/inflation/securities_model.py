"""The model's gain on securities from the rate moves that happened. No reported fair value enters it."""

import numpy as np
import pandas as pd

from bankrisk_dagster.measures.inflation.claim_steps import QuarterCurves, claim_classes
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
        self._sizes = pd.Series(dtype=float)
        self._opening: dict[str, pd.DataFrame] = {}

    def update(self, report_date: pd.Timestamp, filings: pd.DataFrame, curves: QuarterCurves) -> pd.DataFrame:
        """`filings` has each bank's buckets and `COST_CONCEPTS`. The result is rows of `modelled_securities`."""
        buckets = filings[[name for kind, _ in self._ledgers for name in kind.concepts]]
        buckets = buckets[(buckets >= 0).all(axis="columns")]
        costs = filings.loc[buckets.index]
        cost = (costs["htm_cost"] + costs["afs_cost"] - costs["afs_equity_cost"].fillna(0)).clip(lower=0).to_numpy()
        filed, carried = buckets.sum(axis="columns").to_numpy(), self._sizes.reindex(buckets.index).to_numpy()
        sources = [~np.isnan(cost), carried > 0]
        size = np.select(sources, [cost, carried], filed) * (filed > 0)
        self._sizes = pd.Series(size, buckets.index).combine_first(self._sizes)
        scaled = buckets.mul(np.divide(size, filed, out=np.zeros_like(size), where=filed > 0), axis="index")
        rows = {
            "rssd_id": buckets.index,
            "report_date": report_date,
            "sized_by": np.select(sources, ["cost", "carried"], "buckets"),
        }
        total = np.zeros(len(buckets))
        for kind, ledger in self._ledgers:
            curve = curves.update(ledger, kind, report_date, kind.amounts(scaled))
            payments, principal = ledger.payments(), ledger.principal.sum(axis=1)
            opened, rates_from = ledger.opened.to_numpy(), ledger.rates_from.to_numpy()
            if not self._remembers:
                now = pd.DataFrame(payments, buckets.index).assign(principal=principal, opened=opened)
                known = self._opening.get(kind.name, now[:0])
                self._opening[kind.name] = known = pd.concat([known, now[~now.index.isin(known.index)]])
                first = known.loc[buckets.index]
                payments, principal = first.iloc[:, : len(YEARS)].to_numpy(), first["principal"].to_numpy()
                opened = rates_from = first["opened"].to_numpy()
            rows[f"modelled_{kind.name}_gain"] = payments @ discount_factors(curve) - principal
            total += principal
        return pd.DataFrame(rows | {"principal": total, "ledger_start": opened, "rates_from": rates_from})
