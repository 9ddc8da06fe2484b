"""The private working database, and the record of how each of its tables was built."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd

from bankrisk_dagster.engine.build.quarters import Content, quarter_of, within
from bankrisk_dagster.engine.database_files import BLOCK_BYTES, is_locked, writable_place
from bankrisk_dagster.engine.faults import shortage
from bankrisk_dagster.engine.schema.catalog import Table
from bankrisk_dagster.locations import SQL_DIR
from bankrisk_dagster.settings.operations import ComputeSettings

MACROS = (SQL_DIR / "macros.sql").read_text("utf-8")

_FILE = "working.duckdb"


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
    offending_rows: dict[str, int] = field(default_factory=dict)
    contents: dict[str, Content] = field(default_factory=dict)
    """What each table holds. Later steps depend on this, so a rebuild that changes nothing costs them nothing."""
    quarters: dict[str, str] = field(default_factory=dict)
    """For a step that is built by quarter, the version of what each quarter was made from."""
    overrides: dict[str, Any] = field(default_factory=dict)
    """Those of its settings that came from run config, in place of the settings file's."""


class Warehouse:
    """The working database. It can be rebuilt from the data folder, so a damaged file is simply replaced."""

    def __init__(self, folder: Path, compute: ComputeSettings) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.path, self._compute = writable_place(folder) / _FILE, compute
        try:
            self.connection = self._connect()
        except duckdb.Error as error:
            if is_locked(error) or shortage(error):
                raise
            self._start_afresh()

    def _connect(self) -> duckdb.DuckDBPyConnection:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        config: dict[str, Any] = {
            "memory_limit": f"{self._compute.database_memory_mb}MB",
            "checkpoint_threshold": "256MB",  # each checkpoint compresses a growing table anew
            # Merging half-full row groups compresses them once more. One whose rows are all deleted is still freed.
            # This holds for a draft of the published file too, whose growth publishing bounds.
            "max_vacuum_tasks": 0,
            "default_block_size": BLOCK_BYTES,
            "preserve_insertion_order": False,
            "autoinstall_known_extensions": False,
            "python_enable_replacements": False,
        }
        if self._compute.workers:
            config["threads"] = self._compute.workers
        connection = duckdb.connect(self.path, config=config)
        try:
            connection.execute("SET enable_progress_bar = false")
            # A join that DuckDB expects to be small would compare all pairs of rows, and it often expects wrongly.
            connection.execute("SET asof_loop_join_threshold = 0")
            connection.execute(MACROS)
            connection.execute("CREATE TABLE IF NOT EXISTS _builds (step VARCHAR, record VARCHAR)")
            connection.execute(
                "CREATE TABLE IF NOT EXISTS _issues "
                "(step VARCHAR, severity VARCHAR, source VARCHAR, subject VARCHAR, message VARCHAR)"
            )
            connection.execute("ALTER TABLE _issues ADD COLUMN IF NOT EXISTS quarter VARCHAR")
            self._records: dict[str, str] = dict(connection.execute("FROM _builds").fetchall())
        except duckdb.Error:
            connection.close()
            raise
        return connection

    def _start_afresh(self) -> None:
        for name in (_FILE, f"{_FILE}.wal"):
            self.path.with_name(name).unlink(missing_ok=True)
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
        records = dict(self._records)
        self.connection.begin()
        try:
            yield
            self.connection.commit()
        except BaseException:
            self._records = records
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise

    def clear(self, table: Table, keep: Sequence[str] = ()) -> None:
        """Empty a table, or create it, but for the rows of the quarters in `keep`."""
        if keep:
            self.connection.execute(f"DELETE FROM {stored(table)} WHERE NOT {within(table.time_column, keep)}")
        else:
            self.connection.execute(f"CREATE OR REPLACE TABLE {stored(table)} ({column_definitions(table)})")

    def insert(self, table: Table, rows: Any, keep_cautions: bool = True) -> None:
        """Add `rows`: a `Query`, a pandas frame, or an Arrow table, dataset or batch reader."""
        if isinstance(rows, pd.DataFrame) and rows.empty:
            return
        if isinstance(rows, Query):
            self.connection.execute(f"INSERT INTO {stored(table)} BY NAME {rows.sql}", rows.parameters)
            return
        # Cautions come from their rules, once the rows are stored.
        names = ", ".join(f'"{name}"' for name in table.column_names if name != "caution" or keep_cautions)
        self.connection.register("_rows", rows)
        self.connection.execute(f"INSERT INTO {stored(table)} ({names}) SELECT {names} FROM _rows")
        self.connection.unregister("_rows")

    @contextmanager
    def narrowed(self, tables: Iterable[Table], quarters: Sequence[str]) -> Iterator[None]:
        """Let queries see only these quarters of these tables. A temporary view hides the table of its name."""
        views = {table.name: f"FROM {stored(table)} WHERE {within(table.time_column, quarters)}" for table in tables}
        self.connection.execute("".join(f"CREATE TEMP VIEW {name} AS {sql};" for name, sql in views.items()))
        # After an error, the rollback removes them.
        yield
        self.connection.execute("".join(f"DROP VIEW temp.{name};" for name in views))

    def content(self, table: Table, quarters: Sequence[str] | None = None) -> Content:
        row = ", ".join(f'"{name}"' for name in table.column_names)
        where = "true" if quarters is None else within(table.time_column, quarters)
        sql = f"SELECT {table.time_column or 'NULL'}, count(*), sum(hash(hash({row}))) FROM {table.name} WHERE {where}"
        content: Content = {}
        for day, rows, hashes in self.connection.execute(f"{sql} GROUP BY 1").fetchall():
            before = content.get(quarter := quarter_of(day), [0, 0])
            content[quarter] = [before[0] + rows, (before[1] + hashes) % 2**64]
        return content

    def surely_fits_schema(self, table: Table) -> bool:
        """If so, keys are filled and unique and values finite. Sorting hashes is three times as fast as grouping."""
        is_faulty = f"{key_is_blank(table)} OR {is_not_finite(table) or 'false'}"
        sql = f"SELECT if({is_faulty}, 0::UBIGINT, hash({ordering(table)})) AS hashes FROM {table.name}"
        hashes = np.asarray(self.connection.execute(sql).fetchnumpy()["hashes"])
        hashes.sort()
        return bool(hashes.all() and (hashes[1:] != hashes[:-1]).all())

    def frame(self, table: Table) -> pd.DataFrame:
        """The whole table, in an order that never varies."""
        return self.connection.execute(f"FROM {table.name} ORDER BY {ordering(table)}").df()

    def count(self, query: Query) -> int:
        return int(self.connection.execute(f"SELECT count(*) FROM ({query.sql}\n)", query.parameters).fetchall()[0][0])

    def records(self, step: str | None = None) -> dict[str, BuildRecord]:
        found = {name: text for name, text in self._records.items() if step in (None, name)}
        return {name: BuildRecord(**json.loads(text)) for name, text in found.items()}

    def forget_all_but(self, steps: Sequence[str]) -> None:
        """Delete the build records and issues of steps that no longer exist."""
        for step in self._records.keys() - steps:
            with self.transaction():
                self._forget(step, keep=())

    def _forget(self, step: str, keep: Sequence[str]) -> None:
        if self._records.pop(step, None):
            self.connection.execute("DELETE FROM _builds WHERE step = ?", [step])
            sql = "DELETE FROM _issues WHERE step = ? AND NOT list_contains(?::VARCHAR[], coalesce(quarter, ''))"
            self.connection.execute(sql, [step, list(keep)])

    def amend(self, step: str, record: BuildRecord) -> None:
        self._records[step] = json.dumps(vars(record))
        self.connection.execute("UPDATE _builds SET record = ? WHERE step = ?", [self._records[step], step])

    def record(
        self, step: str, record: BuildRecord, issues: Sequence[Sequence[str | None]], keep: Sequence[str]
    ) -> None:
        """Store how a step was built. Its earlier issues go, but for those of the quarters in `keep`."""
        self._forget(step, keep)
        self._records[step] = json.dumps(vars(record))
        self.connection.execute("INSERT INTO _builds VALUES (?, ?)", [step, self._records[step]])
        if issues:
            self.connection.register("_rows", pd.DataFrame(issues))
            self.connection.execute("INSERT INTO _issues SELECT ?, * FROM _rows", [step])
            self.connection.unregister("_rows")


def stored(table: Table) -> str:
    """A table's full name, which no temporary view can hide."""
    return f"{Path(_FILE).stem}.main.{table.name}"


def column_definitions(table: Table) -> str:
    return ", ".join(f'"{column.name}" {column.type}' for column in table.columns)


def ordering(table: Table) -> str:
    return ", ".join(f'"{name}"' for name in table.key) or "ALL"


def key_is_blank(table: Table) -> str:
    """A SQL condition for the rows that lack a part of their key."""
    return " OR ".join(f'"{name}" IS NULL' for name in table.key)


def is_not_finite(table: Table) -> str:
    """A SQL condition for the rows that hold NaN or infinity. Empty if no column can."""
    return " OR ".join(f'NOT isfinite("{column.name}")' for column in table.columns if column.type == "DOUBLE")
