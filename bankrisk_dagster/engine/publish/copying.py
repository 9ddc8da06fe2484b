"""The SQL that copies a working table to the draft of `bankrisk.duckdb`: rounded, sorted and described."""

from collections.abc import Iterator

from bankrisk_dagster.engine.build.quarters import Content, in_batches, row_count, within
from bankrisk_dagster.engine.build.runner import Pipeline
from bankrisk_dagster.engine.build.sql import described_columns
from bankrisk_dagster.engine.build.warehouse import column_definitions, ordering
from bankrisk_dagster.engine.database_files import quoted
from bankrisk_dagster.engine.schema.catalog import Column, Table

_FICTIONAL_NOTICE = "FICTIONAL DEMO DATA. "
# A larger table is kept in order of date, so that a quarter can be replaced without rewriting the rest.
_MOST_ROWS_TO_REWRITE = 100_000
_ROWS_TO_SORT = 1_500_000


def _is_large(table: Table, content: Content) -> bool:
    return table.time_column is not None and row_count(content) > _MOST_ROWS_TO_REWRITE


def kept_quarters(table: Table, stored: Content, content: Content) -> list[str]:
    kept = [quarter for quarter in content if stored.get(quarter) == content[quarter]]
    return kept if _is_large(table, content) and len(kept) > len(content) / 2 else []


def emptying(pipeline: Pipeline, table: Table, stored: Content | None, kept: list[str]) -> Iterator[str]:
    """The statements that leave a table in the draft with only the quarters that it has `kept`."""
    if stored is not None and kept:
        yield f"DELETE FROM draft.{table.name} WHERE {within(table.time_column, stored.keys() - kept)}"
    elif stored is not None and row_count(stored) <= _MOST_ROWS_TO_REWRITE:
        yield f"DELETE FROM draft.{table.name}"
    else:
        notice = _FICTIONAL_NOTICE if pipeline.locations.fictional else ""
        yield f"CREATE OR REPLACE TABLE draft.{table.name} ({column_definitions(table)})"
        yield f"COMMENT ON TABLE draft.{table.name} IS {quoted(notice + table.description)}"
        for name, text in described_columns(table, pipeline.step_of[table.name].sql).items():
            yield f'COMMENT ON COLUMN draft.{table.name}."{name}" IS {quoted(text)}'


def filling(table: Table, content: Content, kept: list[str]) -> Iterator[str]:
    """The statements that copy a table's rows to the draft, but for the quarters that it has `kept`."""
    insert = f"INSERT INTO draft.{table.name} SELECT {', '.join(map(_published, table.columns))} FROM {table.name}"
    if not _is_large(table, content):
        yield f"{insert} ORDER BY {ordering(table)}"
        return
    order = ", ".join(sorted(table.key, key=lambda name: name != "report_date")) or "ALL"
    for batch in in_batches(sorted(content.keys() - kept), [content], _ROWS_TO_SORT):
        yield f"{insert} WHERE {within(table.time_column, batch)} ORDER BY {order}"


def _published(column: Column) -> str:
    """DuckDB stores a rounded figure in about half the space. Adding 0 turns -0 into 0."""
    name = f'"{column.name}"'
    if column.decimals is None:
        return name
    if column.type.endswith("[]"):
        return f"list_transform({name}, lambda item: round(item::DOUBLE, {column.decimals}) + 0)"
    return f"round({name}, {column.decimals}) + 0"
