"""A helper process for a first run, which fills the caches on the cores that the run itself leaves idle.

It parses the prices and filings from the other end, then begins the estimates. A cache is keyed by what its entries
were made from, so the run's results are the same without the helper.
"""

import os
import pickle
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from bankrisk_dagster.engine.estimation.executors import cores
from bankrisk_dagster.engine.fingerprints import file_digest
from bankrisk_dagster.engine.graph import all_steps
from bankrisk_dagster.engine.helper_process import FORMS, Helper
from bankrisk_dagster.engine.reading import parse_cache
from bankrisk_dagster.engine.runner import Pipeline, python_strings
from bankrisk_dagster.engine.warehouse import Warehouse
from bankrisk_dagster.ingest.datasets.filings import filings_layout
from bankrisk_dagster.ingest.datasets.market.layouts import PRICES
from bankrisk_dagster.ingest.listing import list_files
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import Settings
from bankrisk_dagster.settings.inputs import InputSettings

_SCRATCH = "ahead"
_LOWEST_PRIORITY = 19


@contextmanager
def working_ahead(pipeline: Pipeline, helper: Helper | None) -> Iterator[None]:
    """Set the helper to work, now that the run holds the output folder."""

    def stop() -> None:
        if helper:
            helper.kill()
            helper.wait()
        shutil.rmtree(scratch, ignore_errors=True)

    scratch, pipeline.stop_helper = pipeline.locations.work / _SCRATCH, stop
    shutil.rmtree(scratch, ignore_errors=True)  # a killed run leaves it behind
    if helper and helper.stdin and pipeline.settings.compute.workers != 1:
        with suppress(OSError):  # it has died, and the run can do without it
            pickle.dump((pipeline.locations, pipeline.settings), helper.stdin)
    else:
        stop()
    try:
        yield
    finally:
        stop()


def _read_backwards(locations: Locations, inputs: InputSettings) -> None:
    for part, layout in {"prices": PRICES, **{form: filings_layout(form) for form in FORMS}}.items():
        cache = parse_cache(part, layout, inputs, locations)
        for path in sorted(list_files(locations.data, [part]), reverse=True):
            # The run itself will meet a bad file, and say what is wrong with it.
            with suppress(Exception), python_strings():
                if path.stat().st_size <= inputs.max_file_mb * 1e6:
                    cache.read_one(locations.data, path, file_digest(path))


def build_head_starts(locations: Locations, settings: Settings) -> None:
    """Build each step that has a `head_start` from those files alone, in a database that nobody reads."""
    warehouse = Warehouse(locations.work / _SCRATCH, settings.compute)
    for step in (step for step in all_steps() if step.head_start):
        pipeline = Pipeline(all_steps(), locations, settings, warehouse)
        pipeline.only_files = set(list_files(locations.data, step.head_start))
        pipeline.build(step.outputs[0])
    warehouse.close()


def _end_with_the_run() -> None:
    """The pipe closes even if the run is killed."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def _give_way() -> None:
    """Even at the lowest priority a process keeps its core for milliseconds, unless it has Linux's idle policy."""
    if hasattr(os, "nice"):
        os.nice(_LOWEST_PRIORITY)
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))


def help_the_run() -> None:
    """What the helper does, once the run has sent its folders and settings."""
    locations, settings = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_the_run, daemon=True).start()
    _read_backwards(locations, settings.inputs)
    if not settings.compute.scheduler:
        _give_way()
        spare = max((settings.compute.workers or cores()) - 1, 1)
        compute = settings.compute.model_copy(update={"workers": spare})
        build_head_starts(locations, settings.model_copy(update={"compute": compute}))
