"""Reads the lists, finds their banks, and holds them to the limits."""

from collections.abc import Iterator
from contextlib import suppress

import duckdb
import pandas as pd

from bankrisk_dagster.engine.build.reading import read_part
from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.engine.publish.results import Tables
from bankrisk_dagster.ingest.datasets.bank_lists import LISTS
from bankrisk_dagster.ingest.parse_cache import gather
from bankrisk_dagster.measures.audit.previous import previous_results
from bankrisk_dagster.measures.lists.alerts import Alert, standing_alerts
from bankrisk_dagster.present.any_figure import all_figures
from bankrisk_dagster.present.banks import UnclearName, find_bank
from bankrisk_dagster.settings.inputs import InputSettings

_KEY = ["list", "bank", "kind", "subject"]
_FIGURE_TABLES = sorted({figure.table.name for figure in all_figures().values()})


@step("list_entries", "limits", reads=["lists"])
def load_lists(inputs: InputSettings, run: Run) -> dict[str, pd.DataFrame]:
    files = read_part("lists", LISTS, inputs, run)
    return {table: gather(files, table) for table in ("list_entries", "limits")}


@step(after=["institutions", "insured_banks", "firm_dates", "listed_firms", "firms"])
def list_members(list_entries: pd.DataFrame, run: Run) -> pd.DataFrame:
    def found() -> Iterator[tuple[object, ...]]:
        for entry in list_entries.itertuples():
            try:
                bank = find_bank(Tables(run.warehouse.connection), entry.entry)
                yield bank.id, bank.name, "ok", None
            except UnclearName as error:
                problem = " ".join([error.problem, " | ".join(error.candidates)]).strip()
                run.issue(
                    "warning", f"list {entry.list}", f"line {entry.line} is left out: {problem}", entry.source_file
                )
                yield None, None, "ambiguous" if error.is_ambiguous else "unknown", problem

    return list_entries.join(pd.DataFrame(found(), list_entries.index, ["bank", "name", "status", "problem"]))


@step(
    after=["list_members", "limits", "institutions", "watch_list", "watch_overflow", "watch_coverage", *_FIGURE_TABLES],
    always=True,
)
def list_alerts(run: Run) -> pd.DataFrame:
    alerts = standing_alerts(Tables(run.warehouse.connection), run.issue)
    now = pd.DataFrame(list(alerts), columns=Alert._fields).drop_duplicates(_KEY).set_index(_KEY)
    before = _last_alerts(run).set_index(_KEY)
    now["change"] = ["continues" if key in before.index else "new" for key in now.index]
    ended = before[~before.index.isin(now.index)].assign(change="ended")
    alerts_and_ends = pd.concat([now, ended] if len(ended) else [now]).reset_index()
    return alerts_and_ends.assign(date=pd.to_datetime(alerts_and_ends["date"]))


def _last_alerts(run: Run) -> pd.DataFrame:
    """With no earlier alerts to read, every alert is new."""
    sql = f"SELECT {', '.join(Alert._fields)} FROM previous.list_alerts WHERE change <> 'ended'"
    if run.locations.database.exists():
        with suppress(duckdb.Error), previous_results(run):
            return run.warehouse.connection.execute(sql).df()
    return pd.DataFrame(columns=Alert._fields)
