"""Starts the helper of `engine.working_ahead`. This module is light, so both processes load the rest at once."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from bankrisk_dagster.locations import PACKAGE_DIR, Locations
from bankrisk_dagster.memory import collect_garbage_rarely

Helper = subprocess.Popen[bytes]

FORMS = ("call", "y9c")
_FEWEST_FILES = 12


@contextmanager
def waiting_helper(locations: Locations) -> Iterator[Helper | None]:
    """For a first run on many filings, a process that does nothing until it is sent its work."""
    files = sum(1 for form in FORMS for _ in (locations.data / form).glob("*"))
    if files < _FEWEST_FILES or (locations.cache / "parsed" / FORMS[0]).exists():
        yield None
        return
    command, quiet = [sys.executable, "-m", __name__], subprocess.DEVNULL
    with Helper(
        command, bufsize=0, cwd=PACKAGE_DIR.parent, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet
    ) as helper:
        try:
            yield helper
        finally:
            helper.kill()


if __name__ == "__main__":
    collect_garbage_rarely()
    from bankrisk_dagster.engine.working_ahead import help_the_run

    help_the_run()
