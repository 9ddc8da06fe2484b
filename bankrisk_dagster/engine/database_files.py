"""Naming a DuckDB file in SQL, and telling why one cannot be opened."""

import hashlib
import os
import re
from pathlib import Path

import duckdb

from bankrisk_dagster.user_cache import cache_folder

# Half the usual size, so that less space is left unfilled. Smaller blocks would repeat long lists of names.
BLOCK_BYTES = 131_072

# DuckDB has no error class for a damaged file. Its storage errors hold one of these phrases, and some come
# as a plain `duckdb.Error`. An error in a query has another class, whatever words it quotes.
_STORAGE_ERRORS = (duckdb.Error, duckdb.IOException, duckdb.FatalException, duckdb.InternalException)
_SIGNS_OF_DAMAGE = re.compile(
    r"corrupt (database|wal) file|computed checksum \d+|not a valid duckdb|could not read enough bytes|replaying wal",
    re.IGNORECASE,
)


def quoted(text: str | Path) -> str:
    """`text` as a SQL string literal, for the statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def writable_place(folder: Path) -> Path:
    """DuckDB misnames the log of a database with `?` in its path, links resolved. That one goes to the user's cache."""
    real = str(folder.resolve())
    return cache_folder() / f"work-{hashlib.sha256(os.fsencode(real)).hexdigest()[:16]}" if "?" in real else folder


def is_damage(error: duckdb.Error) -> bool:
    """Whether `error` says the database file itself is broken."""
    if type(error) in _STORAGE_ERRORS:
        return _SIGNS_OF_DAMAGE.search(str(error)) is not None
    return isinstance(error, duckdb.SerializationException)


def is_locked(error: duckdb.Error) -> bool:
    """Whether `error` says that another program holds the file."""
    return "lock" in str(error).lower().split() and not is_damage(error)
