"""Writes `bankrisk.duckdb` as a draft and swaps it in, so that a reader sees the old file or the new."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from bankrisk_dagster.engine import catalog, copying, drafts
from bankrisk_dagster.engine.database_files import BLOCK_BYTES
from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.engine.quarters import Content, row_count
from bankrisk_dagster.engine.runner import Pipeline
from bankrisk_dagster.locations import Locations

_MANIFEST = "published.json"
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
    draft, manifest = drafts.path_in(pipeline.locations), pipeline.locations.work / _MANIFEST
    try:
        last: dict[str, Any] = {}
        if not (stored := pipeline.take_early_draft()):
            drafts.abandon(pipeline)
            last = drafts.start_from_published(target, manifest, draft, forms)
            if stored := last.get("contents", {}):
                drafts.attach(pipeline.warehouse, draft)
            else:
                stored = drafts.start_afresh(pipeline, contents)
        outdated = [table for table in tables if stored[table.name] != contents[table.name]]
        kept = {
            table.name: copying.kept_quarters(table, stored[table.name], contents[table.name]) for table in outdated
        }
        # Removed first, so that the new rows take their space.
        if filled := [table for table in outdated if stored[table.name]]:
            removals = [copying.removal(pipeline, table, stored[table.name], kept[table.name]) for table in filled]
            connection.execute(";".join([*removals, "CHECKPOINT draft"]))
        _run_side_by_side(
            pipeline, [list(copying.statements(table, contents[table.name], kept[table.name])) for table in outdated]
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
        drafts.abandon(pipeline)


def _run_side_by_side(pipeline: Pipeline, scripts: list[list[str]]) -> None:
    """Copying one table at a time would leave a core idle for much of the time."""

    def run(statements: list[str]) -> None:
        with pipeline.warehouse.connection.cursor() as cursor:
            copying.execute(cursor, statements)

    pool = ThreadPoolExecutor(min(pipeline.settings.compute.workers or _WRITERS, _WRITERS))
    try:
        for number, script in enumerate([pool.submit(run, statements) for statements in scripts]):
            pipeline.on_advance("publishing", number / len(scripts))
            script.result()
    finally:
        pool.shutdown(cancel_futures=True)
