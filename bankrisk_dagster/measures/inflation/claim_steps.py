"""The classes of claims on a Call Report, their buckets, and the reading of both for the ledger."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from duckdb import DuckDBPyRelation

from bankrisk_dagster.engine.build.steps import step
from bankrisk_dagster.measures.inflation.settings import InflationSettings
from bankrisk_dagster.models.ledger import Bucket, Ledger, quarter_number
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

    @cached_property
    def concepts(self) -> dict[str, Bucket]:
        return {f"{self.name}_{label}": bucket for label, bucket in self.buckets.items()}

    @cached_property
    def _bucket_index(self) -> pd.Index:
        return pd.Index(list(self.buckets.values()), dtype=object)

    def ledger(self, settings: InflationSettings) -> Ledger:
        longest = max(bucket.longest for bucket in self.buckets.values())
        # Savings and demand deposits have no date of issue to remember.
        remembers = settings.method == "vintages" and self.name != "deposits"
        is_callable = self.portfolio == "securities" and not self.contract.amortizes
        return Ledger(self.contract, longest, remembers, settings.renewal, settings.call_rate if is_callable else 0)

    def amounts(self, filings: "Filings", scale: Floats) -> pd.DataFrame:
        """One quarter's amounts by `Bucket`, times each bank's `scale`.

        It leaves out the banks that have no scale, and the buckets that the quarter's form did not have.
        """
        usable = ~np.isnan(scale)
        values = np.column_stack([filings.values[name][usable] for name in self.concepts]) * scale[usable, None]
        on_form = np.isfinite(values).sum(axis=0) > 0
        banks = filings.banks if usable.all() else filings.banks[usable]
        return pd.DataFrame(values[:, on_form], banks, self._bucket_index[on_form], copy=False)


class Filings(NamedTuple):
    """One quarter's figures by name, each with a value for every bank."""

    banks: pd.Index
    values: dict[str, Floats]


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
    mbs_curve, mortgage_curve = ("mortgage", "mortgage") if settings.use_mortgage_rate else ("treasury", "swap")
    return [
        ClaimClass("securities", "securities", "treasury", bullet, six),
        ClaimClass("passthroughs", "securities", mbs_curve, mortgage, six),
        # These are filed by expected average life, which already allows for prepayment.
        ClaimClass("other_mbs", "securities", mbs_curve, bullet, {"0_3y": Bucket(0, 3)} | over_3y),
        ClaimClass("mortgages", "loans", mortgage_curve, mortgage, six),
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
    filing = "(report_date - DATE '1970-01-01')::BIGINT << 32 | rssd_id AS filing"
    columns = f"{filing}, list_position({names}, {label}) - 1 AS place, {value}"
    cells = table.filter(f"{label} IN {names} AND {value} IS NOT NULL").project(columns).fetchnumpy()
    rows, filings = pd.factorize(cells["filing"], sort=True)
    values = np.full((len(filings), len(names)), np.nan)
    values[rows, cells["place"]] = cells[value]
    keys = [(filings >> 32).astype("datetime64[D]").astype("datetime64[us]"), filings & (2**32 - 1)]
    return pd.DataFrame(values, pd.MultiIndex.from_arrays(keys, names=["report_date", "rssd_id"]), names)


@dataclass(frozen=True)
class QuarterCurves:
    """The latest curves that are fresh enough at each quarter's end."""

    dates: dict[int, pd.Timestamp]
    zero_yields: dict[str, dict[int, Floats]]
    """By the curve's name and `quarter_number`, at `YEARS`."""

    @classmethod
    def of(cls, yield_curves: pd.DataFrame, settings: InflationSettings) -> "QuarterCurves":
        days = yield_curves["date"].drop_duplicates().sort_values()
        ends = pd.date_range(days.min(), days.max() + pd.DateOffset(years=1), freq="QE") if len(days) else []
        latest = {end: days[days <= end].iloc[-1] for end in ends}
        dates = {
            quarter_number(end): day for end, day in latest.items() if (end - day).days <= settings.max_curve_age_days
        }
        points = yield_curves[yield_curves["date"].isin(dates.values())].groupby(["curve", "date"])
        found = {key: np.interp(YEARS, rows["maturity"], rows["zero_yield"]) for key, rows in points}
        names = {name for name, _ in found}
        return cls(dates, {name: {quarter: found[name, day] for quarter, day in dates.items()} for name in names})

    def update(self, ledger: Ledger, kind: ClaimClass, report_date: pd.Timestamp, amounts: pd.DataFrame) -> Floats:
        """Bring a ledger to this quarter, and return the quarter's curve for it."""
        past = self.zero_yields[kind.curve]
        ledger.update(report_date, amounts, curve := past[quarter_number(report_date)], past)
        return curve
