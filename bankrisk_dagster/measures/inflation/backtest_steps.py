"""The model's gain on securities from the rate moves that happened, beside the gain that banks report."""

import numpy as np
import pandas as pd
from duckdb import DuckDBPyRelation

from bankrisk_dagster.engine.steps import step
from bankrisk_dagster.measures.inflation.claim_steps import ClaimClass, by_filing, claim_classes, curves_at
from bankrisk_dagster.measures.inflation.settings import InflationSettings
from bankrisk_dagster.models.payments import YEARS, Floats, discount_factors


@step()
def securities_backtest(
    maturity_buckets: DuckDBPyRelation,
    concept_values: DuckDBPyRelation,
    balance_sheets: DuckDBPyRelation,
    yield_curves: pd.DataFrame,
    inflation: InflationSettings,
) -> pd.DataFrame:
    classes = [kind for kind in claim_classes(inflation) if kind.portfolio == "securities"]
    concepts = [name for kind in classes for name in kind.concepts]
    buckets = by_filing(maturity_buckets, "concept", "amount", concepts)
    buckets = buckets[(buckets >= 0).all(axis="columns")]
    banks = "basis = 'call_bank'"
    costs = by_filing(concept_values.filter(banks), "concept", "value", ["htm_cost", "afs_cost", "afs_equity_cost"])
    cost = (costs["htm_cost"] + costs["afs_cost"] - costs["afs_equity_cost"].fillna(0)).clip(lower=0)

    model = _Securities(classes, remembers=inflation.method == "vintages")
    modelled = [
        model.update(date, quarter.droplevel("report_date"), cost.reindex(quarter.index).to_numpy(), found[1])
        for date, quarter in buckets.groupby("report_date")
        if (found := curves_at(yield_curves, date, inflation))
    ]

    # Fair values enter only from here on.
    columns = "report_date, rssd_id, total_assets, unrealized_securities_gain AS reported_gain, status"
    table = balance_sheets.filter(banks).project(columns).df().set_index(["report_date", "rssd_id"])
    table = table.join(pd.concat(modelled)) if modelled else table.reindex(columns=[*table.columns, *_MODEL_COLUMNS])
    openings = pd.MultiIndex.from_arrays([table["ledger_start"], table.index.get_level_values("rssd_id")])
    table["opening_reported_gain"] = table["reported_gain"].reindex(openings).to_numpy()
    reasons = {
        "securities buckets missing or negative": ~table.index.isin(buckets.index),
        "no yield curve": table["modelled_gain"].isna(),
        "fair values not reported": table["reported_gain"].isna(),
    }
    table["reported_gain"] = table["reported_gain"].where(table["status"] == "ok")
    for reason, applies in reasons.items():
        table.loc[applies & (table["status"] == "ok"), "status"] = reason
    return table.reset_index().astype({"ledger_start": "datetime64[us]"})


_MODEL_COLUMNS = ["modelled_gain", "principal", "sized_by", "ledger_start"]


class _Securities:
    """Ledgers of securities that take only their mix from the buckets, since those hold AFS at fair value.

    The size is amortized cost. Where a filing lacks it, the last size is carried, and only a new ledger has to take
    the sum of its buckets. Without `remembers`, the opening quarter's payments are repriced for ever after.
    """

    def __init__(self, classes: list[ClaimClass], remembers: bool) -> None:
        self._remembers = remembers
        self._ledgers = [(kind, kind.ledger(remembers)) for kind in classes]
        self._quarter: pd.Period | None = None
        self._last = pd.DataFrame()
        self._payments = pd.DataFrame()

    def update(
        self, report_date: pd.Timestamp, buckets: pd.DataFrame, cost: Floats, curves: dict[str, Floats]
    ) -> pd.DataFrame:
        quarter, curve = report_date.to_period("Q"), curves["treasury"]
        last = self._last if self._quarter == quarter - 1 else pd.DataFrame(columns=_MODEL_COLUMNS)
        last = last.reindex(buckets.index)
        filed, carried = buckets.sum(axis="columns").to_numpy(), last["principal"].to_numpy(float)
        sources = [~np.isnan(cost), carried > 0]
        size = np.select(sources, [cost, carried], filed) * (filed > 0)
        scaled = buckets.mul(np.divide(size, filed, out=np.zeros_like(size), where=filed > 0), axis="index")
        payments = np.zeros((len(buckets), len(YEARS)))
        for kind, ledger in self._ledgers:
            ledger.update(report_date, kind.amounts(scaled), curve)
            payments += ledger.payments()
        now = pd.DataFrame(
            {
                "principal": size,
                "sized_by": np.select(sources, ["cost", "carried"], "buckets"),
                "ledger_start": pd.to_datetime(last["ledger_start"]).fillna(report_date),
            }
        )
        if not self._remembers and (old := last["principal"].notna().to_numpy()).any():
            payments[old] = self._payments.loc[buckets.index[old]]
            now.loc[old, ["principal", "sized_by"]] = last.loc[old, ["principal", "sized_by"]]
        now["modelled_gain"] = payments @ discount_factors(curve) - now["principal"]
        self._quarter, self._last, self._payments = quarter, now, pd.DataFrame(payments, buckets.index)
        return pd.concat({report_date: now}, names=["report_date"])
