"""The classes of claims on a Call Report, their buckets, and the reading of both for the ledger."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from duckdb import DuckDBPyRelation

from bankrisk_dagster.engine.steps import step
from bankrisk_dagster.measures.inflation.settings import InflationSettings
from bankrisk_dagster.models.ledger import Bucket, Ledger
from bankrisk_dagster.models.payments import YEARS, Contract, Floats, Prepayment


@dataclass(frozen=True)
class ClaimClass:
    name: str
    portfolio: str
    """The reported total that its buckets are part of."""
    curve: str
    contract: Contract
    buckets: dict[str, Bucket]
    """By the ending of the concept's name."""

    @property
    def is_asset(self) -> bool:
        return self.portfolio in ("securities", "loans")

    @property
    def concepts(self) -> dict[str, Bucket]:
        return {f"{self.name}_{label}": bucket for label, bucket in self.buckets.items()}

    def ledger(self, remembers: bool) -> Ledger:
        longest = max(bucket.longest for bucket in self.buckets.values())
        # Savings and demand deposits have no date of issue to remember.
        return Ledger(self.contract, longest, remembers and self.name != "deposits")

    def amounts(self, filings: pd.DataFrame) -> pd.DataFrame:
        """One quarter's amounts by `Bucket`, without the buckets that its form did not have."""
        return filings[list(self.concepts)].dropna(axis="columns", how="all").rename(columns=self.concepts)


def claim_classes(settings: InflationSettings) -> list[ClaimClass]:
    def over(years: float, term: float) -> Bucket:
        return Bucket(years, 2 * term - years)

    short = {"0_3m": Bucket(0, 0.25), "3_12m": Bucket(0.25, 1), "1_3y": Bucket(1, 3)}
    over_3y = {"over_3y": over(3, settings.term_over_3y)}
    six = short | {"3_5y": Bucket(3, 5), "5_15y": Bucket(5, 15), "over_15y": over(15, settings.term_over_15y)}
    borrowed = {"0_1y": Bucket(0, 1), "1_3y": Bucket(1, 3), "3_5y": Bucket(3, 5)} | over_3y
    borrowed["over_5y"] = over(5, settings.term_over_5y)
    on_demand = {"no_maturity": Bucket(settings.deposit_maturity, settings.deposit_maturity)}
    bullet, mortgage = Contract(), Contract(True, Prepayment(**settings.prepayment.model_dump()))
    return [
        ClaimClass("securities", "securities", "treasury", bullet, six),
        ClaimClass("passthroughs", "securities", "treasury", mortgage, six),
        # These are filed by expected average life, which already allows for prepayment.
        ClaimClass("other_mbs", "securities", "treasury", bullet, {"0_3y": Bucket(0, 3)} | over_3y),
        ClaimClass("mortgages", "loans", "swap", mortgage, six),
        ClaimClass("loans", "loans", "swap", Contract(True, Prepayment(settings.loan_prepayment)), six),
        ClaimClass("time_deposits", "time_deposits", "treasury", bullet, short | over_3y),
        ClaimClass("borrowings", "borrowings", "treasury", bullet, borrowed),
        ClaimClass("deposits", "deposits", "treasury", bullet, on_demand),
    ]


@step()
def bucket_terms(inflation: InflationSettings) -> pd.DataFrame:
    rows = [
        (concept, kind.name, label, kind.portfolio, kind.is_asset, kind.curve, bucket.shortest, bucket.longest)
        for kind in claim_classes(inflation)
        for label, (concept, bucket) in zip(kind.buckets, kind.concepts.items(), strict=True)
    ]
    names = ["concept", "claim_class", "bucket", "portfolio", "is_asset", "curve", "shortest", "longest"]
    table = pd.DataFrame(rows, columns=names)
    return table.assign(term=(table["shortest"] + table["longest"]) / 2)


def by_filing(table: DuckDBPyRelation, label: str, value: str, labels: Iterable[str]) -> pd.DataFrame:
    """A long table as a frame indexed by report date and bank, with a column of `value` for each of `labels`."""
    names = list(labels)
    columns = ", ".join(f"max({value}) FILTER ({label} = '{name}') AS {name}" for name in names)
    wide = table.filter(f"{label} IN {names}").aggregate(f"report_date, rssd_id, {columns}", "report_date, rssd_id")
    return wide.order("report_date, rssd_id").df().set_index(["report_date", "rssd_id"]).astype(float)


def curves_at(
    yield_curves: pd.DataFrame, report_date: pd.Timestamp, settings: InflationSettings
) -> tuple[pd.Timestamp, dict[str, Floats]] | None:
    """The date of the latest curves that are fresh enough, and their zero yields at `YEARS` by name."""
    oldest = report_date - pd.Timedelta(days=settings.max_curve_age_days)
    fresh = yield_curves[yield_curves["date"].between(oldest, report_date)]
    if fresh.empty:
        return None
    date = fresh["date"].max()
    latest = fresh[fresh["date"] == date].groupby("curve")
    return date, {name: np.interp(YEARS, rows["maturity"], rows["zero_yield"]) for name, rows in latest}
