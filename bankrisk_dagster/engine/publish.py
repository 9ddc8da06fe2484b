"""Writes `bankrisk.duckdb` as a draft and swaps it in, so that a reader sees the old file or the new."""

import json
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import duckdb

from bankrisk_dagster.engine import catalog, drafts
from bankrisk_dagster.engine.database_files import BLOCK_BYTES, quoted
from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.engine.quarters import Content, in_batches, row_count, within
from bankrisk_dagster.engine.runner import Pipeline
from bankrisk_dagster.engine.sql import described_columns
from bankrisk_dagster.engine.warehouse import ordering
from bankrisk_dagster.locations import Locations

_MANIFEST = "published.json"
_FICTIONAL_NOTICE = "FICTIONAL DEMO DATA. "
# A larger table is kept in order of date, so that a quarter can be replaced without rewriting the rest.
_MOST_ROWS_TO_REWRITE = 100_000
_ROWS_TO_SORT = 1_500_000
_ROWS_WORTH_A_FILE_COPY = 2_000_000
_WRITERS = 2


def publish(pipeline: Pipeline) -> None:
    pipeline.attempt(lambda: _publish(pipeline))
    pipeline.warehouse.checkpoint_meanwhile()
    pipeline.progress(f"published {pipeline.locations.database.name}")


def changed_quarters(locations: Locations, table: str, content: Content) -> list[str]:
    """The quarters of a table that the published file may hold otherwise. New ones are not among them."""
    with suppress(OSError, ValueError, KeyError):
        last = json.loads((locations.work / _MANIFEST).read_text("utf-8"))["contents"][table]
        return [quarter for quarter in content if last.get(quarter, content[quarter]) != content[quarter]]
    return list(content)


def _publish(pipeline: Pipeline) -> None:
    tables = [table for table in catalog.tables().values() if table.published]
    contents = {table.name: pipeline.content(table.name) for table in tables}
    fictional = pipeline.locations.fictional
    forms = {table.name: digest(table, fictional, pipeline.step_of[table.name].sql, BLOCK_BYTES) for table in tables}
    connection, target = pipeline.warehouse.connection, pipeline.locations.database
    draft, manifest = pipeline.locations.work / "draft.duckdb", pipeline.locations.work / _MANIFEST
    drafts.discard(draft)
    try:
        last = drafts.start_from_published(target, manifest, draft, forms)
        stored: dict[str, Content] = last.get("contents", {})
        as_built = [table.name for table in tables if _is_published_as_built(table, contents[table.name])]
        is_copy = not stored and drafts.start_from_working(pipeline.warehouse, draft, as_built)
        drafts.attach(pipeline.warehouse, draft)
        for name in as_built if is_copy else ():
            connection.execute(_comments(pipeline, catalog.tables()[name]))
            stored[name] = contents[name]
        outdated = [table for table in tables if stored.get(table.name) != contents[table.name]]
        kept = {
            table.name: _kept_quarters(table, stored.get(table.name, {}), contents[table.name]) for table in outdated
        }
        # Removed first, so that the new rows take their space.
        for table in (table for table in outdated if table.name in stored):
            where = f"NOT coalesce({within(table.time_column, kept[table.name])}, false)"
            connection.execute(
                f"DELETE FROM draft.{table.name} WHERE {where}"
                if kept[table.name]
                else f"DROP TABLE draft.{table.name}"
            )
        connection.execute("CHECKPOINT draft; SET preserve_insertion_order = true")
        _run_side_by_side(
            pipeline, [list(_copying(pipeline, table, contents[table.name], kept[table.name])) for table in outdated]
        )
        connection.execute("CHECKPOINT draft; DETACH draft")
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        rows = sum(map(row_count, contents.values()))
        entry = {"checksum": drafts.checksum(draft), "forms": forms, "contents": contents, "rows": rows}
        entry["bytes_a_row"] = last.get("bytes_a_row", draft.stat().st_size / rows)
        manifest.write_text(json.dumps(entry), "utf-8")
        # DuckDB would replay a log that someone's edits left beside the old file onto the new one.
        if drafts.log_of(target).exists():
            drafts.log_of(target).replace(target.with_name(target.name + ".wal.old"))
        draft.replace(target)
    finally:
        with suppress(duckdb.Error):
            connection.execute("DETACH DATABASE IF EXISTS draft; SET preserve_insertion_order = false")
        drafts.discard(draft)


def _is_published_as_built(table: catalog.Table, content: Content) -> bool:
    is_exact = all(column.decimals is None for column in table.columns)
    return table.stored_by == "" and is_exact and row_count(content) > _ROWS_WORTH_A_FILE_COPY


def _is_large(table: catalog.Table, content: Content) -> bool:
    return table.time_column is not None and row_count(content) > _MOST_ROWS_TO_REWRITE


def _kept_quarters(table: catalog.Table, stored: Content, content: Content) -> list[str]:
    kept = [quarter for quarter in content if stored.get(quarter) == content[quarter]]
    return kept if _is_large(table, content) and len(kept) > len(content) / 2 else []


def _run_side_by_side(pipeline: Pipeline, scripts: list[list[str]]) -> None:
    """Copying one table at a time would leave a core idle for much of the time."""

    def run(statements: list[str]) -> None:
        with pipeline.warehouse.connection.cursor() as connection:
            connection.execute(";".join(["BEGIN", *statements, "COMMIT"]))

    pool = ThreadPoolExecutor(min(pipeline.settings.compute.workers or _WRITERS, _WRITERS))
    try:
        for number, script in enumerate([pool.submit(run, statements) for statements in scripts]):
            pipeline.on_advance("publishing", number / len(scripts))
            script.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _copying(pipeline: Pipeline, table: catalog.Table, content: Content, kept: list[str]) -> Iterator[str]:
    """The statements that copy a table to the draft, but for the quarters that it has `kept`."""
    if not kept:
        yield f"CREATE TABLE draft.{table.name} AS FROM {table.name} LIMIT 0"
        yield _comments(pipeline, table)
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


def _comments(pipeline: Pipeline, table: catalog.Table) -> str:
    notice = _FICTIONAL_NOTICE if pipeline.locations.fictional else ""
    statements = [f"COMMENT ON TABLE draft.{table.name} IS {quoted(notice + table.description)}"]
    for name, text in described_columns(table, pipeline.step_of[table.name].sql).items():
        statements.append(f'COMMENT ON COLUMN draft.{table.name}."{name}" IS {quoted(text)}')
    return ";".join(statements)
