"""Where Dagster keeps its history. `bankrisk run` and `bankrisk ui` use the same place."""

import os
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import dagster as dg
from sqlalchemy.exc import SQLAlchemyError

from bankrisk_dagster.engine.faults import DISK_IS_FULL, shortage
from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.user_cache import cache_folder

_INSTANCE_SETTINGS = "telemetry:\n  enabled: false\nnux:\n  enabled: false\n"
_SIGNS_OF_DAMAGE = ("malformed", "not a database")
_LEAST_FREE_BYTES = 10_000_000


@contextmanager
def open_instance(locations: Locations) -> Iterator[dg.DagsterInstance]:
    home = dagster_home(locations)
    try:
        with dg.DagsterInstance.from_config(str(home)) as instance:
            yield instance
    except (SQLAlchemyError, sqlite3.Error, OSError) as error:
        cause = str(error).splitlines()[0]
        if any(sign in cause for sign in _SIGNS_OF_DAMAGE):
            raise BankriskError(
                f"{home.resolve()}: Dagster's history is damaged ({cause}); move that folder away"
            ) from None
        # SQLite reports some full disks as a plain error of input or output.
        plain = DISK_IS_FULL if shutil.disk_usage(home).free < _LEAST_FREE_BYTES else shortage(error)
        raise BankriskError(f"{home.resolve()}: {plain or f'cannot store results: {cause}'}") from None


def dagster_home(locations: Locations) -> Path:
    """The user's own `DAGSTER_HOME`, which is left as it is, or else `OUT/dagster`."""
    if own := os.environ.get("DAGSTER_HOME"):
        home = Path(os.path.expanduser(own)).resolve()  # noqa: PTH111 (Path.expanduser raises on an unknown user)
        if not home.is_dir():
            raise BankriskError(f"{home}: DAGSTER_HOME names no folder. Create it, or unset the variable")
        return _fit_for_urls(home)
    home = locations.out / "dagster"
    try:
        home.mkdir(parents=True, exist_ok=True)
        if not (home / "dagster.yaml").exists():
            (home / "dagster.yaml").write_text(_INSTANCE_SETTINGS, "utf-8")
    except OSError as error:
        raise BankriskError(f"{home}: cannot keep Dagster's history here: {error.strerror}") from None
    return _fit_for_urls(home)


def _fit_for_urls(home: Path) -> Path:
    """Dagster puts the path into a URL unquoted, where `%20` or `?` would name another file. A link avoids that."""
    if not re.search("[%?]", str(home)):
        return home
    link = cache_folder() / f"history-{digest(home)[:16]}"
    with suppress(FileExistsError):
        link.symlink_to(home, target_is_directory=True)
    return link
