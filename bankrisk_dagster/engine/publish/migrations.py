"""Lets today's queries read a `bankrisk.duckdb` that an earlier release wrote. The file itself is never changed."""

from pathlib import Path
from typing import Any

import duckdb

from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.settings import Settings

# The settings that came after each schema version, at the values that say how figures were made up to it.
_BEHAVED_AS: dict[int, dict[str, dict[str, Any]]] = {
    1: {"merton": {"discount_debt": True}, "csi": {"guaranteed_loans": "include"}},
    2: {"failure": {"model": "book_equity"}},
}


def completed_settings(stored: dict[str, dict[str, Any]], schema_version: int) -> dict[str, dict[str, Any]]:
    settings = Settings().model_dump(mode="json")
    for changes in [*(values for version, values in _BEHAVED_AS.items() if version >= schema_version), stored]:
        settings = {name: values | changes.get(name, {}) for name, values in settings.items()}
    return settings


def add_later_columns(connection: duckdb.DuckDBPyConnection) -> None:
    """Cover each table with a temporary view in which newer columns are NULL. A newer table is empty."""
    sql = "SELECT table_name, list(column_name) FROM duckdb_columns() WHERE database_name = 'results' GROUP BY 1"
    stored = dict(connection.execute(sql).fetchall())
    for table in (table for table in catalog.tables().values() if table.published):
        newer = [column for column in table.columns if column.name not in stored.get(table.name, [])]
        if newer:
            nulls = ", ".join(f'NULL::{column.type} AS "{column.name}"' for column in newer)
            rows = f", * FROM results.{table.name}" if table.name in stored else " WHERE false"
            connection.execute(f"CREATE TEMP VIEW {table.name} AS SELECT {nulls}{rows}")
    if "institutions" not in stored:
        connection.execute(Path(__file__).with_name("earlier_institutions.sql").read_text("utf-8"))
