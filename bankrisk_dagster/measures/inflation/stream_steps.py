"""Takes every ledger through the quarters that have changed, from the last stored state before them."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyRelation

from bankrisk_dagster.engine.build.quarters import in_batches, within
from bankrisk_dagster.engine.build.saved_states import SavedStates
from bankrisk_dagster.engine.build.spool import Spool
from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.engine.estimation.executors import task_runner
from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.measures.inflation.claim_steps import Filings, QuarterCurves, by_filing, claim_classes
from bankrisk_dagster.measures.inflation.class_model import (
    EFFECTS,
    SENSITIVITIES,
    SENSITIVITY_SHOCKS,
    ClassModel,
    scenario_shocks,
)
from bankrisk_dagster.measures.inflation.ledger_tasks import Model, through_quarters
from bankrisk_dagster.measures.inflation.securities_model import COST_CONCEPTS, SecuritiesModel
from bankrisk_dagster.measures.inflation.settings import InflationSettings
from bankrisk_dagster.models.ledger import quarter_number

_TABLES = ("payment_streams", "stream_revaluations", "modelled_securities", "rate_sensitivities")
_ROWS_IN_A_BATCH = 600_000
_ROWS_FOR_THREADS = 10_000


@step(*_TABLES)
def value_payment_streams(
    maturity_buckets: DuckDBPyRelation,
    maturity_positions: DuckDBPyRelation,
    concept_values: DuckDBPyRelation,
    yield_curves: pd.DataFrame,
    inflation: InflationSettings,
    run: Run,
) -> dict[str, Any]:
    classes, curves = claim_classes(inflation), QuarterCurves.of(yield_curves, inflation)
    outdated, states = run.outdated(_versions(run, curves)), SavedStates(run)
    saved, quarters = states.resume()
    models: list[Model] = saved or [SecuritiesModel(inflation), *(ClassModel(kind, inflation) for kind in classes)]
    spools = {name: Spool(run.locations.work) for name in _TABLES}

    def filings_of(batch: list[str]) -> dict[pd.Timestamp, Filings]:
        these = within("report_date", batch)
        concepts = [name for kind in classes for name in kind.concepts]
        filings = by_filing(maturity_buckets.filter(these), "concept", "amount", concepts)
        valued = maturity_positions.filter(f"{these} AND status = 'ok'")
        filings = filings.join(by_filing(valued, "claim_class", "valued_share", [kind.name for kind in classes]))
        costs = concept_values.filter(f"{these} AND basis = 'call_bank'")
        filings = filings.join(by_filing(costs, "concept", "value", COST_CONCEPTS))
        return {
            day: Filings(rows.index.get_level_values("rssd_id"), dict(zip(rows, rows.to_numpy().T, strict=True)))
            for day, rows in filings.groupby("report_date")
        }

    most_rows = max((run.inputs["maturity_buckets"][quarter][0] for quarter in quarters), default=0)
    compute = run.compute if quarters else run.compute.model_copy(update={"scheduler": None})
    with task_runner(compute, mostly_python=most_rows < _ROWS_FOR_THREADS) as run_tasks:
        for batch in _batches(quarters, run, states):
            run.advance(quarters.index(batch[0]), len(quarters), f"payment streams for {batch[0]}")
            filings, first = filings_of(batch), pd.Timestamp(outdated[0])
            finished = run_tasks([partial(through_quarters, model, filings, curves, first) for model in models])
            models = [model for model, _ in finished]
            securities, *by_class = (results for _, results in finished)
            for day in securities:
                found = {kind.name: results[day] for kind, results in zip(classes, by_class, strict=True)}
                for rows, _ in found.values():
                    spools["payment_streams"].add(rows)
                summed = partial(_summed, day, filings[day], found)
                spools["stream_revaluations"].add(summed(EFFECTS, "scenario", list(scenario_shocks(inflation))))
                spools["rate_sensitivities"].add(summed(SENSITIVITIES, "basis_points", SENSITIVITY_SHOCKS))
                spools["modelled_securities"].add(securities[day])
            if states.is_wanted(batch[-1]):
                states.save(batch[-1], models)
    return {name: spool.rows() for name, spool in spools.items()}


def _versions(run: Run, curves: QuarterCurves) -> dict[str, str]:
    """A ledger's quarter rests on the filings and curves of that quarter and of all before it."""
    versions, version = {}, ""
    for quarter in sorted({quarter for content in run.inputs.values() for quarter in content if quarter}):
        version = digest(
            version, [content.get(quarter) for name, content in sorted(run.inputs.items()) if name != "concept_values"]
        )
        if quarter in run.inputs["maturity_buckets"] and quarter_number(pd.Timestamp(quarter)) in curves.dates:
            versions[quarter] = version = digest(version, run.inputs["concept_values"].get(quarter))
    return versions


def _batches(quarters: list[str], run: Run, states: SavedStates) -> Iterator[list[str]]:
    """A quarter whose state is to be saved is a batch by itself."""
    earlier = [quarter for quarter in quarters if not states.is_wanted(quarter)]
    yield from in_batches(earlier, [run.inputs["maturity_buckets"]], _ROWS_IN_A_BATCH)
    yield from ([quarter] for quarter in quarters if states.is_wanted(quarter))


def _summed(
    day: pd.Timestamp, filings: Filings, found: dict[str, Any], names: Sequence[str], key: str, shocks: Sequence[Any]
) -> pa.Table:
    """Each named effect summed over the classes. It is missing for a bank that lacks one of them."""
    totals = {name: np.zeros((len(filings.banks), len(shocks))) for name in names}
    for claim_class, (_, effects) in found.items():
        usable = ~np.isnan(filings.values[claim_class])
        for name in (name for name in names if name in effects):
            totals[name][usable] += effects[name]
            totals[name][~usable] = np.nan
    keys = {
        "rssd_id": filings.banks.to_numpy().repeat(len(shocks)),
        "report_date": pa.repeat(day.date(), len(filings.banks) * len(shocks)),
        key: np.tile(shocks, len(filings.banks)),
    }
    return pa.table(keys | {name: pa.array(total.ravel(), from_pandas=True) for name, total in totals.items()})
