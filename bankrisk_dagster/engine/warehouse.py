"""The private working database, and the record of how each of its tables was built."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd

from bankrisk_dagster.engine.catalog import Table
from bankrisk_dagster.locations import SQL_DIR
from bankrisk_dagster.settings.operations import ComputeSettings

MACROS = (SQL_DIR / "macros.sql").read_text("utf-8")

_FILE = "working.duckdb"
# DuckDB has no error class for a damaged file. Its storage errors hold one of these phrases, and some come
# as a plain `duckdb.Error`. An error in a query has another class, whatever words it quotes.
_STORAGE_ERRORS = (duckdb.Error, duckdb.IOException, duckdb.FatalException, duckdb.InternalException)
_SIGNS_OF_DAMAGE = re.compile(
    r"corrupt (database|wal) file|computed checksum \d+|not a valid duckdb|could not read enough bytes|replaying wal",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Query:
    """A SELECT and the values of its `$parameters`."""

    sql: str
    parameters: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class BuildRecord:
    """What a step's tables were made from, and what its checks found."""

    definition: str
    fingerprint: str
    files: dict[str, str]
    offending_rows: dict[str, int]


def quoted(text: str | Path) -> str:
    """`text` as a SQL string literal, for the statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def is_damage(error: duckdb.Error) -> bool:
    """Whether `error` says the database file itself is broken."""
    if type(error) in _STORAGE_ERRORS:
        return _SIGNS_OF_DAMAGE.search(str(error)) is not None
    return isinstance(error, duckdb.SerializationException)


def is_locked(error: duckdb.Error) -> bool:
    """Whether `error` says that another program holds the file."""
    return "lock" in str(error).lower().split() and not is_damage(error)


class Warehouse:
    """The working database. It can be rebuilt from the data folder, so a damaged file is simply replaced."""

    def __init__(self, folder: Path, compute: ComputeSettings) -> None:
        self._folder, self._compute = folder, compute
        try:
            self.connection = self._connect()
        except duckdb.Error as error:
            if is_locked(error):
                raise
            self._start_afresh()

    def _connect(self) -> duckdb.DuckDBPyConnection:
        self._folder.mkdir(parents=True, exist_ok=True)
        config: dict[str, Any] = {
            "memory_limit": f"{self._compute.database_memory_mb}MB",
            "preserve_insertion_order": False,
            "autoinstall_known_extensions": False,
            "python_enable_replacements": False,
        }
        if self._compute.workers:
            config["threads"] = self._compute.workers
        connection = duckdb.connect(self._folder / _FILE, config=config)
        try:
            connection.execute("SET enable_progress_bar = false")
            connection.execute(MACROS)
            connection.execute("CREATE TABLE IF NOT EXISTS _builds (step VARCHAR, record VARCHAR)")
            connection.execute(
                "CREATE TABLE IF NOT EXISTS _issues "
                "(step VARCHAR, severity VARCHAR, source VARCHAR, subject VARCHAR, message VARCHAR)"
            )
        except duckdb.Error:
            connection.close()
            raise
        return connection

    def _start_afresh(self) -> None:
        for name in (_FILE, f"{_FILE}.wal"):
            (self._folder / name).unlink(missing_ok=True)
        self.connection = self._connect()

    def reset(self) -> None:
        self.close()
        self._start_afresh()

    def close(self) -> None:
        # A failed checkpoint loses nothing: committed work is in the write-ahead log.
        with suppress(duckdb.Error):
            self.connection.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.begin()
        try:
            yield
        except BaseException:
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise
        self.connection.commit()

    def write(self, table: Table, rows: Any, keep_cautions: bool = True) -> None:
        """Replace `table` with `rows`: a `Query`, a pandas frame, or an Arrow table, dataset or batch reader."""
        definition = ", ".join(f'"{column.name}" {column.type}' for column in table.columns)
        self.connection.execute(f"CREATE OR REPLACE TABLE {table.name} ({definition})")
        if isinstance(rows, pd.DataFrame) and rows.empty:
            return
        if isinstance(rows, Query):
            self.connection.execute(f"INSERT INTO {table.name} BY NAME {rows.sql}", rows.parameters)
            return
        # Cautions come from their rules, once the rows are stored.
        names = ", ".join(f'"{name}"' for name in table.column_names if name != "caution" or keep_cautions)
        self.connection.register("_rows", rows)
        self.connection.execute(f"INSERT INTO {table.name} ({names}) SELECT {names} FROM _rows")
        self.connection.unregister("_rows")

    def frame(self, table: Table) -> pd.DataFrame:
        """The whole table, in an order that never varies."""
        return self.connection.execute(f"FROM {table.name} ORDER BY {ordering(table)}").df()

    def count(self, query: Query) -> int:
        return int(self.connection.execute(f"SELECT count(*) FROM ({query.sql}\n)", query.parameters).fetchall()[0][0])

    def records(self) -> dict[str, BuildRecord]:
        rows = self.connection.execute("SELECT step, record FROM _builds").fetchall()
        return {step: BuildRecord(**json.loads(record)) for step, record in rows}

    def forget_all_but(self, steps: Sequence[str]) -> None:
        """Delete the build records and issues of steps that no longer exist."""
        for table in ("_builds", "_issues"):
            self.connection.execute(f"DELETE FROM {table} WHERE NOT list_contains(?, step)", [list(steps)])

    def record(self, step: str, record: BuildRecord, issues: Sequence[tuple[str, str, str, str]]) -> None:
        self.connection.execute("DELETE FROM _builds WHERE step = ?", [step])
        self.connection.execute("INSERT INTO _builds VALUES (?, ?)", [step, json.dumps(asdict(record))])
        self.connection.execute("DELETE FROM _issues WHERE step = ?", [step])
        if issues:
            self.connection.register("_rows", pd.DataFrame(issues))
            self.connection.execute("INSERT INTO _issues SELECT ?, * FROM _rows", [step])
            self.connection.unregister("_rows")


def ordering(table: Table) -> str:
    return ", ".join(f'"{name}"' for name in table.key) or "ALL"
