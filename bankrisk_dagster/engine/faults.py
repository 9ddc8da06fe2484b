"""Says plainly when the machine has run out of disk or memory, whichever library met it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from bankrisk_dagster.errors import BankriskError

DISK_IS_FULL = "cannot store results: the disk is full. Free some space and run again; finished work is kept"

_NO_SPACE = re.compile(r"no space left|disk is full|quota exceeded|file too large|failed to offload", re.IGNORECASE)
_NO_MEMORY = re.compile(r"cannot allocate memory|can't start new thread|bad.alloc|failed to map segment", re.IGNORECASE)
# DuckDB says how much of its own limit is used, if that is the one that was reached.
_OWN_LIMIT = re.compile(r"iB used\)")


def shortage(error: BaseException) -> str:
    """What ran out and what helps, or "" for any other error."""
    if _NO_SPACE.search(str(error)):
        return DISK_IS_FULL
    if isinstance(error, duckdb.OutOfMemoryException) and _OWN_LIMIT.search(str(error)):
        return "DuckDB is out of memory; raise compute.database_memory_mb"
    if isinstance(error, MemoryError | duckdb.OutOfMemoryException) or _NO_MEMORY.search(str(error)):
        return (
            "the system gives this run no more memory. Raise its limit or close other programs, "
            "or lower compute.database_memory_mb and compute.workers"
        )
    return ""


@contextmanager
def storage_errors(out: Path) -> Iterator[None]:
    try:
        yield
    except BankriskError:
        raise
    except Exception as error:
        if cause := shortage(error):
            raise BankriskError(f"{out}: {cause}") from None
        if isinstance(error, OSError | duckdb.IOException | duckdb.TransactionException | duckdb.FatalException):
            raise BankriskError(f"{out}: cannot store results: {error}") from None
        raise
