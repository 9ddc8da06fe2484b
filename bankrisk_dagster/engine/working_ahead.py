"""A helper process for a first run, which fills the caches on the cores that the run itself leaves idle.

It parses the filings from the other end, then begins the estimates. A cache is keyed by what its entries were made
from, so the run's results are the same without the helper.
"""

import os
import pickle
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from bankrisk_dagster.engine.estimation.executors import cores
from bankrisk_dagster.engine.fingerprints import file_digest
from bankrisk_dagster.engine.graph import all_steps
from bankrisk_dagster.engine.reading import parse_cache
from bankrisk_dagster.engine.runner import Pipeline
from bankrisk_dagster.engine.warehouse import Warehouse
from bankrisk_dagster.ingest.datasets.filings import filings_layout
from bankrisk_dagster.ingest.listing import list_files
from bankrisk_dagster.locations import PACKAGE_DIR, Locations
from bankrisk_dagster.memory import collect_garbage_rarely
from bankrisk_dagster.settings import Settings
from bankrisk_dagster.settings.inputs import InputSettings

_FORMS = ("call", "y9c")
_FEWEST_FILES = 12
_SCRATCH = "ahead"
_LOWEST_PRIORITY = 19


@contextmanager
def working_ahead(pipeline: Pipeline) -> Iterator[None]:
    locations, settings = pipeline.locations, pipeline.settings
    shutil.rmtree(locations.work / _SCRATCH, ignore_errors=True)  # a killed run leaves it behind
    files = sum(1 for form in _FORMS for _ in (locations.data / form).glob("*"))
    if files < _FEWEST_FILES or settings.compute.workers == 1 or (locations.cache / "parsed" / _FORMS[0]).exists():
        yield
        return
    quiet = subprocess.DEVNULL
    command = [sys.executable, "-m", __name__, pickle.dumps((locations, settings)).hex()]
    with subprocess.Popen(command, cwd=PACKAGE_DIR.parent, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet) as helper:

        def stop() -> None:
            helper.kill()
            helper.wait()
            shutil.rmtree(locations.work / _SCRATCH, ignore_errors=True)

        pipeline.stop_helper = stop
        try:
            yield
        finally:
            stop()


def _read_backwards(locations: Locations, inputs: InputSettings) -> None:
    for form in _FORMS:
        cache = parse_cache(form, filings_layout(form), inputs, locations)
        for path in sorted(list_files(locations.data, [form]), reverse=True):
            # The run itself will meet a bad file, and say what is wrong with it.
            with suppress(Exception):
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


def _help(locations: Locations, settings: Settings) -> None:
    collect_garbage_rarely()
    threading.Thread(target=_end_with_the_run, daemon=True).start()
    _read_backwards(locations, settings.inputs)
    if not settings.compute.scheduler:
        if hasattr(os, "nice"):
            os.nice(_LOWEST_PRIORITY)
        spare = max((settings.compute.workers or cores()) - 1, 1)
        compute = settings.compute.model_copy(update={"workers": spare})
        build_head_starts(locations, settings.model_copy(update={"compute": compute}))


if __name__ == "__main__":
    _help(*pickle.loads(bytes.fromhex(sys.argv[1])))
