"""What has been worked out from the code itself, such as a query's lineage, kept beside Python's bytecode."""

import atexit
import hashlib
import json
import os
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

_FILE = Path(cache_from_source(__file__)).with_suffix(".json")
# Each edit of the code leaves an entry behind, so the oldest are dropped.
_MOST_ENTRIES = 3000


def remembered(compute: Callable[[], Any], *depends_on: object) -> Any:
    """The result of `compute`, as JSON gives it back. `depends_on` must hold all that decides it, its code too."""
    key, entries = _key(depends_on), _entries()
    if key not in entries:
        entries[key] = json.loads(json.dumps(compute()))
        _save_at_exit()
    return entries[key]


def remembered_bytes(name: str, compute: Callable[[], bytes], *depends_on: object) -> bytes:
    """The same for a large result. Only the latest is kept under each name."""
    path, key = _FILE.with_suffix(f".{name}"), _key(depends_on).encode()
    with suppress(OSError, zlib.error):
        if (stored := zlib.decompress(path.read_bytes())).startswith(key):
            return stored.removeprefix(key)
    content = compute()
    _write(path, zlib.compress(key + content))
    return content


def _key(depends_on: object) -> str:
    return hashlib.sha256(repr(depends_on).encode()).hexdigest()[:32]


@cache
def _entries() -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads(_FILE.read_bytes()))
    return {}


@cache
def _save_at_exit() -> None:
    atexit.register(_save)


def _save() -> None:
    _write(_FILE, json.dumps(dict(list(_entries().items())[-_MOST_ENTRIES:])).encode())


def _write(path: Path, content: bytes) -> None:
    unfinished = path.with_suffix(f".{os.getpid()}")
    # An installation that cannot be written to just works it out each time.
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished.write_bytes(content)
        unfinished.replace(path)
