"""Parses the filings on a second core while a first run starts up and reads them from the other end."""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from bankrisk_dagster.engine.fingerprints import file_digest
from bankrisk_dagster.engine.reading import parse_cache
from bankrisk_dagster.ingest.datasets.filings import filings_layout
from bankrisk_dagster.ingest.listing import list_files
from bankrisk_dagster.locations import PACKAGE_DIR, Locations
from bankrisk_dagster.settings import Settings
from bankrisk_dagster.settings.inputs import InputSettings

_FORMS = ("call", "y9c")
_FEWEST_FILES = 12


@contextmanager
def reading_ahead(locations: Locations, settings: Settings) -> Iterator[None]:
    """Hold the output folder first. The helper only fills the parse cache, so a run is the same without it."""
    files = sum(1 for form in _FORMS for _ in (locations.data / form).glob("*"))
    if files < _FEWEST_FILES or settings.compute.workers == 1 or (locations.cache / "parsed" / _FORMS[0]).exists():
        yield
        return
    quiet = subprocess.DEVNULL
    command = [sys.executable, "-m", __name__, pickle.dumps((locations, settings.inputs, os.getpid())).hex()]
    with subprocess.Popen(command, cwd=PACKAGE_DIR.parent, stdin=quiet, stdout=quiet, stderr=quiet) as helper:
        try:
            yield
        finally:
            helper.kill()


def _read_backwards(locations: Locations, inputs: InputSettings, parent: int) -> None:
    for form in _FORMS:
        cache = parse_cache(form, filings_layout(form), inputs, locations)
        for path in sorted(list_files(locations.data, [form]), reverse=True):
            if os.getppid() != parent:
                return
            # The run itself will meet a bad file, and say what is wrong with it.
            with suppress(Exception):
                if path.stat().st_size <= inputs.max_file_mb * 1e6:
                    cache.read_one(locations.data, path, file_digest(path))


if __name__ == "__main__":
    _read_backwards(*pickle.loads(bytes.fromhex(sys.argv[1])))
