"""Runs the job `everything` in this process, for `bankrisk run`, and records it in Dagster's history."""

import logging
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

import dagster as dg
from sqlalchemy.exc import SQLAlchemyError

from bankrisk_dagster.defs.automation import EVERYTHING
from bankrisk_dagster.defs.instance import dagster_home
from bankrisk_dagster.defs.open_history import kept_open
from bankrisk_dagster.defs.resource import RESOURCE, BankriskResource
from bankrisk_dagster.engine.runner import Pipeline
from bankrisk_dagster.errors import BankriskError

_OUT_TAG = "bankrisk/command_line_out"


def run_everything(definitions: dg.Definitions, pipeline: Pipeline) -> None:
    # After a failure Dagster would warn of every check in the steps that are then skipped.
    logging.getLogger("dagster._core.execution").setLevel(logging.ERROR)
    tags = {_OUT_TAG: str(pipeline.locations.out)}
    with _history(pipeline) as instance:
        # We hold the folder's lock, so an earlier command that still seems to be running on it was killed.
        for run in instance.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED], tags=tags)):
            instance.report_run_failed(run, "The command that started this run was killed.")
        result = definitions.resolve_job_def(EVERYTHING).execute_in_process(
            run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
            instance=instance,
            resources={RESOURCE: BankriskResource.around(pipeline)},
            tags=tags,
            raise_on_error=False,
        )
    causes = [event.step_failure_data.error_display_string for event in result.get_step_failure_events()]
    # Ctrl-C arrives as Dagster's own error, which DuckDB or a compiled kernel may wrap in another.
    if any(sign in "".join(causes) for sign in ("DagsterExecutionInterruptedError", "Query interrupted")):
        raise KeyboardInterrupt
    if pipeline.failure:
        raise pipeline.failure
    if not result.success:
        raise BankriskError("\n".join(["the run failed", *causes]))


@contextmanager
def _history(pipeline: Pipeline) -> Iterator[dg.DagsterInstance]:
    home = dagster_home(pipeline.locations)
    try:
        with dg.DagsterInstance.from_config(str(home)) as instance, kept_open(instance):
            yield instance
    except (SQLAlchemyError, sqlite3.Error) as error:
        if isinstance(pipeline.failure, BankriskError):
            raise pipeline.failure from None
        cause = str(error).splitlines()[0]
        raise BankriskError(
            f"{home}: cannot store results in Dagster's history: {cause}. If it is damaged, move that folder away"
        ) from None
