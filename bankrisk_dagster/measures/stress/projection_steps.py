"""Projects every filer under each scenario of its report date."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyRelation

from bankrisk_dagster.engine.build.quarters import within
from bankrisk_dagster.engine.build.spool import Spool
from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.ingest.datasets.loan_categories import CATEGORIES
from bankrisk_dagster.ingest.datasets.scenarios import HORIZON
from bankrisk_dagster.measures.stress import loss_model
from bankrisk_dagster.measures.stress.projection import capital_changes, own_factors

_TABLES = ("projected_capital", "projected_losses")
_YEARS_OF_RECORD = 4
_LOANS = list(CATEGORIES)
_KEYS = ["basis", "bank", "rssd_id", "report_date"]


@step(*_TABLES, seeds=loss_model.SEEDS)
def project_capital(stress_positions: DuckDBPyRelation, scenario_rates: pd.DataFrame, run: Run) -> dict[str, Any]:
    versions = {
        day: digest(rates, [run.inputs["stress_positions"].get(past) for past in _dates_of_record(day)])
        for day, rates in run.inputs["scenario_rates"].items()
        if day in run.inputs["stress_positions"]
    }
    spools = {name: Spool(run.locations.work) for name in _TABLES}
    for day in run.outdated(versions):
        banks = _with_record(stress_positions.filter(within("report_date", _dates_of_record(day))), day)
        for _, rates in scenario_rates[scenario_rates["report_date"] == day].groupby("scenario"):
            for name, rows in zip(_TABLES, _projected(banks, rates), strict=True):
                spools[name].add(rows)
    return {name: spool.rows() for name, spool in spools.items()}


def _dates_of_record(day: str) -> list[str]:
    return [day, *(f"{int(day[:4]) - back}-12-31" for back in range(1, _YEARS_OF_RECORD))]


def _with_record(positions: DuckDBPyRelation, day: str) -> pa.Table:
    """The filers of that day, with what their last years say of their losses and revenue."""
    banks = positions.filter(f"report_date = '{day}'").to_arrow_table()
    columns = ["basis", "bank", "report_date", "total_assets", "gross_loans", "net_chargeoffs", "revenue", *_LOANS]
    years = positions.filter("status = 'ok'").select(*columns).df()
    years["implied"], years["return"] = np.nan, years["revenue"] / years["total_assets"]
    for past, own in years.groupby("report_date"):
        if (quarter := pd.Period(str(past), "Q")) >= loss_model.industry_history().dropna().index[3]:
            exposures = own[_LOANS].to_numpy() * loss_model.size_factors(own["total_assets"].to_numpy())
            years.loc[own.index, "implied"] = exposures @ loss_model.yearly_rates(quarter).to_numpy()
    filers = pd.MultiIndex.from_frame(banks.select(["basis", "bank"]).to_pandas())
    chargeoffs, implied, loans, returns = (
        years.pivot(index=["basis", "bank"], columns="report_date", values=name).reindex(filers)
        for name in ("net_chargeoffs", "implied", "gross_loans", "return")
    )
    factors = own_factors(*(part.to_numpy(float) for part in (chargeoffs, implied, loans)))
    # The median passes over a year with a one-off gain or loss.
    usual = returns.median(axis=1).to_numpy(float)
    # A young bank's early losses say little once it has grown, so no loss is taken as worse than the latest.
    latest = np.minimum(banks["revenue"].to_numpy() / banks["total_assets"].to_numpy(), 0)
    revenue = np.fmax(usual, latest) * banks["total_assets"].to_numpy()
    return banks.append_column("own_factor", [factors]).append_column("usual_revenue", [revenue])


def _projected(banks: pa.Table, scenario: pd.DataFrame) -> Iterator[pa.Table]:
    """The rows of each of `_TABLES`."""
    first = scenario.iloc[0]
    rates = scenario.pivot(index="quarter", columns="category", values="loss_rate")[_LOANS].to_numpy()
    own = {field.name: banks[field.name].to_numpy() for field in banks.schema if pa.types.is_floating(field.type)}
    balances = np.column_stack([own[name] for name in _LOANS])
    causes = _causes(banks["status"].to_numpy(), balances, own)
    balances[causes != "ok"] = np.nan
    factors = np.nan_to_num(own["own_factor"], nan=1)[:, None] * loss_model.size_factors(own["total_assets"])
    exposures = balances * factors if first["is_adjusted"] else balances
    losses = exposures * rates[:HORIZON].sum(axis=0)
    revenue = np.minimum(own["usual_revenue"], first["revenue_factor"] * own["usual_revenue"])
    changes = capital_changes(exposures @ rates.T, own["allowance"], revenue, np.nan_to_num(own["preferred_stock"]))
    fall = 0 - changes.min(axis=1).clip(max=0)
    figures = {
        "loan_loss": losses.sum(axis=1),
        "loan_loss_rate": _over(losses.sum(axis=1), own["gross_loans"]),
        "own_factor": own["own_factor"] if first["is_adjusted"] else np.full(len(fall), np.nan),
        "revenue": revenue * HORIZON / 4,
        "capital_fall": fall,
    }
    for ratio, capital, base in (("leverage", "tier1_capital", "leverage"), ("cet1", "cet1_capital", "risk_weighted")):
        for point, change in (("start", 0), ("min", -fall), ("end", changes[:, -1])):
            figures[f"{ratio}_ratio_{point}"] = _over(own[capital] + change, own[f"{base}_assets"])
    keys = banks.select(_KEYS).append_column("scenario", pa.repeat(first["scenario"], len(banks)))
    yield _table(keys, figures | {"name": banks["name"], "total_assets": own["total_assets"], "status": causes})
    rows, columns = np.nonzero(balances > 0)
    held, lost = balances[rows, columns], losses[rows, columns]
    by_category = {"category": pa.array(_LOANS).take(columns), "balance": held, "loss": lost, "loss_rate": lost / held}
    yield _table(keys.take(rows), by_category)


def _causes(status: np.ndarray, balances: np.ndarray, own: dict[str, np.ndarray]) -> np.ndarray:
    lacks = {
        "its source does not split its loans into all the categories": np.isnan(balances).any(axis=1),
        "its source lacks revenue before provisions": np.isnan(own["usual_revenue"]),
        "its source lacks the allowance": np.isnan(own["allowance"]),
    }
    return np.select([status != "ok", *lacks.values()], [status, *lacks], "ok")


def _over(amounts: np.ndarray, bases: np.ndarray) -> np.ndarray:
    ratios: np.ndarray = amounts / np.where(bases > 0, bases, np.nan)
    return ratios


def _table(keys: pa.Table, columns: dict[str, Any]) -> pa.Table:
    arrays = {
        name: pa.array(part, from_pandas=True) if isinstance(part, np.ndarray) else part
        for name, part in columns.items()
    }
    return pa.table({name: keys[name] for name in keys.column_names} | arrays)
