"""The SQL that copies a working table to the draft of `bankrisk.duckdb`: rounded, sorted and described."""

from collections.abc import Iterable, Iterator

from duckdb import DuckDBPyConnection

from bankrisk_dagster.engine import catalog
from bankrisk_dagster.engine.database_files import quoted
from bankrisk_dagster.engine.quarters import Content, in_batches, row_count, within
from bankrisk_dagster.engine.runner import Pipeline
from bankrisk_dagster.engine.sql import described_columns
from bankrisk_dagster.engine.warehouse import column_definitions, ordering

_FICTIONAL_NOTICE = "FICTIONAL DEMO DATA. "
# A larger table is kept in order of date, so that a quarter can be replaced without rewriting the rest.
_MOST_ROWS_TO_REWRITE = 100_000
_ROWS_TO_SORT = 1_500_000
_ROWS_WORTH_A_FILE_COPY = 2_000_000


def execute(cursor: DuckDBPyConnection, script: Iterable[str]) -> None:
    cursor.execute(f"SET SESSION preserve_insertion_order = true; {as_one_transaction(script)}")


def as_one_transaction(script: Iterable[str]) -> str:
    return ";".join(["BEGIN", *script, "COMMIT"])


def is_published_as_built(table: catalog.Table, content: Content) -> bool:
    is_exact = all(column.decimals is None for column in table.columns)
    return table.stored_by == "" and is_exact and row_count(content) > _ROWS_WORTH_A_FILE_COPY


def _is_large(table: catalog.Table, content: Content) -> bool:
    return table.time_column is not None and row_count(content) > _MOST_ROWS_TO_REWRITE


def kept_quarters(table: catalog.Table, stored: Content, content: Content) -> list[str]:
    kept = [quarter for quarter in content if stored.get(quarter) == content[quarter]]
    return kept if _is_large(table, content) and len(kept) > len(content) / 2 else []


def creation(pipeline: Pipeline, table: catalog.Table) -> str:
    return f"CREATE OR REPLACE TABLE draft.{table.name} ({column_definitions(table)}); {comments(pipeline, table)}"


def removal(pipeline: Pipeline, table: catalog.Table, stored: Content, kept: list[str]) -> str:
    """Empties a table of the draft, but for the quarters that it has `kept`."""
    if kept:
        return f"DELETE FROM draft.{table.name} WHERE {within(table.time_column, stored.keys() - kept)}"
    return creation(pipeline, table) if row_count(stored) > _MOST_ROWS_TO_REWRITE else f"DELETE FROM draft.{table.name}"


def statements(table: catalog.Table, content: Content, kept: list[str]) -> Iterator[str]:
    """The statements that copy a table's rows to the draft, but for the quarters that it has `kept`."""
    insert = f"INSERT INTO draft.{table.name} SELECT {', '.join(map(_published, table.columns))} FROM {table.name}"
    if not _is_large(table, content):
        yield f"{insert} ORDER BY {ordering(table)}"
        return
    for batch in in_batches(sorted(content.keys() - kept), [content], _ROWS_TO_SORT):
        yield f"{insert} WHERE {within(table.time_column, batch)} {_order_by(table)}"


def _published(column: catalog.Column) -> str:
    """DuckDB stores a rounded figure in about half the space. Adding 0 turns -0 into 0."""
    name = f'"{column.name}"'
    if column.decimals is None:
        return name
    if column.type.endswith("[]"):
        return f"list_transform({name}, lambda item: round(item::DOUBLE, {column.decimals}) + 0)"
    return f"round({name}, {column.decimals}) + 0"


def _order_by(table: catalog.Table) -> str:
    """DuckDB gives neighbouring figures as many bits as their range needs, so like sizes are stored side by side."""
    if table.stored_by is not None:
        return f"ORDER BY {table.time_column}, {table.stored_by}" if table.stored_by else ""
    if table.time_column == "report_date" and "total_assets" in table.column_names:
        return "ORDER BY report_date, total_assets DESC"
    return f"ORDER BY {', '.join(sorted(table.key, key=lambda name: name != 'report_date')) or 'ALL'}"


def comments(pipeline: Pipeline, table: catalog.Table) -> str:
    notice = _FICTIONAL_NOTICE if pipeline.locations.fictional else ""
    statements = [f"COMMENT ON TABLE draft.{table.name} IS {quoted(notice + table.description)}"]
    for name, text in described_columns(table, pipeline.step_of[table.name].sql).items():
        statements.append(f'COMMENT ON COLUMN draft.{table.name}."{name}" IS {quoted(text)}')
    return ";".join(statements)
