"""Locks an output folder and opens its pipeline for one run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from filelock import FileLock, Timeout

from bankrisk_dagster.engine.results import open_results
from bankrisk_dagster.engine.runner import Pipeline, storage_errors
from bankrisk_dagster.engine.steps import Step
from bankrisk_dagster.engine.warehouse import Warehouse
from bankrisk_dagster.errors import BankriskError, InputError
from bankrisk_dagster.locations import DEFAULT_OUT, DEMO_DIR, Locations
from bankrisk_dagster.settings import Settings


@contextmanager
def open_pipeline(
    steps: Sequence[Step], locations: Locations, settings: Settings, wait: bool = False
) -> Iterator[Pipeline]:
    """Hold the output folder for one run. The lock dies with its process, so a killed run leaves none behind."""
    locations.check()
    _spare_real_results(locations)
    lock = FileLock(locations.lock)
    patience = settings.operations.lock_wait_seconds
    with storage_errors(locations):
        locations.out.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=patience if patience is not None else -1 if wait else 0)
        except Timeout:
            raise BankriskError(
                f"{locations.out}: another run is using this folder. Try again when it ends, "
                "or set operations.lock_wait_seconds to wait for it"
            ) from None
    try:
        with storage_errors(locations):
            warehouse = Warehouse(locations.work, settings.compute)
        try:
            pipeline = Pipeline(steps, locations, settings, warehouse)
            pipeline.attempt(lambda: warehouse.forget_all_but([step.name for step in steps]))
            yield pipeline
        finally:
            warehouse.close()
    finally:
        lock.release()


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
