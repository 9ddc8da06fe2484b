"""Ends the runs whose process has died. Dagster would show them as "Started" for ever.

A run locks a file of its own, and deletes it at the end. A file that is there but not locked was left by a death.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout

from bankrisk_dagster.defs.run_tags import OUT_FOLDER
from bankrisk_dagster.locations import Locations

_GOING = [dg.DagsterRunStatus.STARTED, dg.DagsterRunStatus.CANCELING]
_MESSAGE = "The process of this run has gone: it was killed, or its terminal was closed. Its finished work is kept."


def _lock_file(out: Path, run_id: str) -> Path:
    return out / ".runs" / run_id


@contextmanager
def shown_alive(instance: dg.DagsterInstance, run_id: str, locations: Locations) -> Iterator[None]:
    path = _lock_file(locations.out, run_id)
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(path):
        try:
            instance.add_run_tags(run_id, {OUT_FOLDER: str(locations.out)})
            yield
        finally:
            with suppress(OSError):
                path.unlink()


def end_dead_runs(instance: dg.DagsterInstance) -> int:
    ended = 0
    for run in instance.get_runs(dg.RunsFilter(statuses=_GOING)):
        if OUT_FOLDER in run.tags and _is_abandoned(path := _lock_file(Path(run.tags[OUT_FOLDER]), run.run_id)):
            was_terminated = run.status == dg.DagsterRunStatus.CANCELING
            (instance.report_run_canceled if was_terminated else instance.report_run_failed)(run, _MESSAGE)
            path.unlink(missing_ok=True)
            ended += 1
    return ended


def _is_abandoned(path: Path) -> bool:
    with suppress(OSError, Timeout):
        if path.exists():
            with FileLock(path, timeout=0):
                return True
    return False


@dg.sensor(minimum_interval_seconds=30, default_status=dg.DefaultSensorStatus.RUNNING)
def dead_runs(context: dg.SensorEvaluationContext) -> dg.SkipReason:
    """Marks a run as failed once its process has gone. It starts nothing."""
    return dg.SkipReason(f"Runs ended: {end_dead_runs(context.instance)}.")
