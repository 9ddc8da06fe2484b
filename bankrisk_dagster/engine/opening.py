"""Locks an output folder and opens its pipeline for one run."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress

from filelock import FileLock, Timeout

from bankrisk_dagster.engine.build.reporting import Reporter
from bankrisk_dagster.engine.build.runner import Pipeline, RunOptions
from bankrisk_dagster.engine.build.steps import Step
from bankrisk_dagster.engine.build.warehouse import Warehouse
from bankrisk_dagster.engine.faults import storage_errors
from bankrisk_dagster.engine.publish.results import open_results
from bankrisk_dagster.errors import BankriskError, InputError
from bankrisk_dagster.locations import DEFAULT_OUT, DEMO_DIR, Locations
from bankrisk_dagster.settings import Settings

_BUSY = "another run is using this folder. Try again when it ends, or set operations.lock_wait_seconds to wait for it"
_SECONDS_BETWEEN_WARNINGS = 60


@contextmanager
def open_pipeline(
    steps: Sequence[Step], locations: Locations, settings: Settings, options: RunOptions | None = None
) -> Iterator[Pipeline]:
    """Hold the output folder for one run. The lock dies with its process, so a killed run leaves none behind."""
    check_folders(locations)
    options, patience = options or RunOptions(), settings.operations.lock_wait_seconds
    with ExitStack() as stack:
        with storage_errors(locations.out):
            locations.out.mkdir(parents=True, exist_ok=True)
            stack.callback(_acquired(locations, math.inf if patience is None else patience, options.reporter).release)
            warehouse = stack.enter_context(closing(Warehouse(locations.work, settings.compute)))
        pipeline = Pipeline(steps, locations, settings, warehouse, options)
        pipeline.attempt(lambda: warehouse.forget_all_but([step.name for step in steps]))
        yield pipeline


def check_folders(locations: Locations, must_be_free: bool = False) -> None:
    locations.check()
    _spare_real_results(locations)
    if must_be_free and is_in_use(locations):
        raise BankriskError(f"{locations.out}: {_BUSY}")


def is_in_use(locations: Locations) -> bool:
    with storage_errors(locations.out), suppress(Timeout), FileLock(locations.lock, timeout=0):
        return False
    return True


def _acquired(locations: Locations, patience: float, reporter: Reporter) -> FileLock:
    lock, started, warnings = FileLock(locations.lock), time.monotonic(), 0
    while True:
        with suppress(Timeout):
            lock.acquire(timeout=min(patience, 0.5))
            return lock
        if (waited := time.monotonic() - started) >= patience:
            raise BankriskError(f"{locations.out}: {_BUSY}")
        if waited >= warnings * _SECONDS_BETWEEN_WARNINGS:
            warnings += 1
            reporter.warn(f"waiting for another run to finish with {locations.out}; this one then goes on")
        reporter.advance("waiting for another run", 0)


def _spare_real_results(locations: Locations) -> None:
    """Refuse to overwrite real results in `./out` with the demo, which is what a run with no options loads."""
    if locations.data != DEMO_DIR or locations.out != DEFAULT_OUT.resolve() or not locations.database.exists():
        return
    with suppress(InputError), open_results(locations.database) as results:
        if not results.info["fictional"]:
            raise BankriskError(
                f"{locations.out} holds results from {results.info['data_folder']}. "
                "Name that folder with --data, or send the demo elsewhere with --out"
            )
