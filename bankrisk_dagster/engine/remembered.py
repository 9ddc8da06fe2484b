"""What has been worked out from the code itself, such as a query's lineage, kept in the user's cache folder."""

import atexit
import hashlib
import json
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

from bankrisk_dagster.user_cache import cache_folder

_FILE = "analysis.json"
# Each edit of the code leaves an entry behind, so the oldest are dropped.
_MOST_ENTRIES = 3000


def remembered(compute: Callable[[], Any], *depends_on: object) -> Any:
    """The result of `compute`, as JSON gives it back. `depends_on` must hold all that decides it, its code too."""
    key, entries = hashlib.sha256(repr(depends_on).encode()).hexdigest()[:32], _entries()
    if key not in entries:
        entries[key] = json.loads(json.dumps(compute()))
        _save_at_exit()
    return entries[key]


@cache
def _entries() -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((cache_folder() / _FILE).read_bytes()))
    return {}


@cache
def _save_at_exit() -> None:
    atexit.register(_save)


def _save() -> None:
    with suppress(OSError):
        unfinished = cache_folder() / f"{_FILE}.{os.getpid()}"
        unfinished.write_text(json.dumps(dict(list(_entries().items())[-_MOST_ENTRIES:])), "utf-8")
        unfinished.replace(unfinished.with_name(_FILE))
