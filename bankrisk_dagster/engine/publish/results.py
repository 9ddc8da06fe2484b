"""Read access to a published `bankrisk.duckdb`."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from bankrisk_dagster.engine.database_files import is_damage, is_locked, quoted
from bankrisk_dagster.engine.schema.catalog import SCHEMA_VERSION
from bankrisk_dagster.errors import BankriskError, InputError

# pandas and the settings take a second to import, which `show` and `watch` should not pay.
if TYPE_CHECKING:
    import pandas as pd

FICTIONAL_WARNING = "FICTIONAL demo data: no figure here describes a real bank."


class Tables:
    """The published tables, or those of a run that is going."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection

    def frame(self, sql: str, *parameters: Any) -> "pd.DataFrame":
        return self.connection.execute(sql, parameters).df()

    def rows(self, sql: str, *parameters: Any) -> list[dict[str, Any]]:
        """Rows as dicts of plain Python values, with None for NULL."""
        cursor = self.connection.execute(sql, parameters)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


class Results(Tables):
    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        super().__init__(connection)
        self.info: dict[str, Any] = self.rows("FROM run_info")[0]
        self.settings: dict[str, dict[str, Any]] = json.loads(self.info["settings"])

    def read_as_current(self) -> None:
        """Make results of an earlier release answer to today's tables, columns and settings."""
        if self.info["schema_version"] < SCHEMA_VERSION:
            from bankrisk_dagster.engine.publish.migrations import add_later_columns, completed_settings

            self.settings = completed_settings(self.settings, self.info["schema_version"])
            add_later_columns(self.connection)

    @property
    def notices(self) -> list[str]:
        """What a reader must know before quoting any figure."""
        found = [FICTIONAL_WARNING] if self.info["fictional"] else []
        if self.info["schema_version"] < SCHEMA_VERSION:
            found.append(
                f"These results were written by bankrisk {self.info['package_version']}. They lack some of today's "
                "cautions, and some figures have since been corrected. Update them with `bankrisk run`."
            )
        return found + self.unloaded_files

    @property
    def unloaded_files(self) -> list[str]:
        """A sentence on the files that had changed, but were not read again, when these results were published."""
        files = self.rows("SELECT source FROM data_issues WHERE starts_with(message, 'not loaded: ') ORDER BY 1")
        more = f" and {len(files) - 1:,} more" if len(files) > 1 else ""
        return [f"These results lack a change to {row['source']}{more}. Run `bankrisk run`." for row in files[:1]]


@contextmanager
def open_results(path: Path) -> Iterator[Results]:
    if not path.is_file():
        raise BankriskError(f"{path}: no results yet. Run `bankrisk run` first, or name their folder with --out")
    # Attached to a database of its own: DuckDB shares connections by path, and would serve a replaced file's data.
    with duckdb.connect(config={"python_enable_replacements": False, "memory_limit": "600MB"}) as connection:
        try:
            connection.execute("SET enable_progress_bar = false")
            connection.execute(f"ATTACH {quoted(path)} AS results (READ_ONLY); USE results")
            results = Results(connection)
        except duckdb.Error as error:
            if is_locked(error):
                raise InputError(path, "another program has it open for writing; open it read-only there") from None
            raise _unreadable(path, error) from None
        if results.info["schema_version"] > SCHEMA_VERSION:
            raise InputError(path, f"written by bankrisk {results.info['package_version']}; upgrade to read it")
        try:
            yield results
        except duckdb.Error as error:
            if is_damage(error) or isinstance(error, duckdb.CatalogException):
                raise _unreadable(path, error) from None
            raise


def _unreadable(path: Path, error: duckdb.Error) -> InputError:
    return InputError(path, f"cannot be read, and `bankrisk run` will write it anew: {str(error).splitlines()[0]}")
