"""Writes `bankrisk.duckdb` as a draft and swaps it in, so that a reader sees the old file or the new."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import duckdb

from bankrisk_dagster.engine.build.quarters import Content, row_count
from bankrisk_dagster.engine.build.runner import Pipeline
from bankrisk_dagster.engine.database_files import BLOCK_BYTES, quoted
from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.engine.publish import copying
from bankrisk_dagster.engine.publish.manifest import Manifest, checksum, stamp
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.files import renamed_into

_WRITERS = 2
# Replaced rows leave holes, so a file that has grown by this much is written afresh.
_MOST_GROWTH = 1.3


def publish(pipeline: Pipeline) -> None:
    pipeline.attempt(lambda: _publish(pipeline))
    pipeline.reporter.note(f"published {pipeline.locations.database.name}")


def _publish(pipeline: Pipeline) -> None:
    tables = [table for table in catalog.tables().values() if table.published]
    contents = {table.name: pipeline.content(table.name) for table in tables}
    locations, target = pipeline.locations, pipeline.locations.database
    layout = digest(tables, locations.fictional, [pipeline.step_of[name].sql for name in contents], BLOCK_BYTES)
    draft = pipeline.warehouse.path.with_name("draft.duckdb")
    try:
        last = _copy_of_last(pipeline, draft, layout)
        _update(pipeline, draft, last.contents if last else {}, contents)
        bytes_a_row = last.bytes_a_row if last else draft.stat().st_size / sum(map(row_count, contents.values()))
        with renamed_into(target) as beside:
            shutil.move(draft, beside)  # a copy, if `work` is on another disk
            Manifest(stamp(beside), checksum(beside), layout, contents, bytes_a_row).save(locations)
            # DuckDB would replay a log that someone's edits left beside the old file onto the new one.
            if (log := target.with_name(f"{target.name}.wal")).exists():
                log.replace(target.with_name(f"{log.name}.old"))
    finally:
        draft.unlink(missing_ok=True)


def _copy_of_last(pipeline: Pipeline, draft: Path, layout: str) -> Manifest | None:
    """Start the draft from the published file if that is byte for byte as we left it. Rows are slow to write."""
    last, target = Manifest.of(pipeline.locations), pipeline.locations.database
    if last and last.layout == layout:
        fresh_size = last.bytes_a_row * sum(map(row_count, last.contents.values()))
        if (
            target.stat().st_size < _MOST_GROWTH * fresh_size + 2e7
            and checksum(shutil.copyfile(target, draft)) == last.checksum
        ):
            return last
    draft.unlink(missing_ok=True)
    return None


def _update(pipeline: Pipeline, draft: Path, stored: dict[str, Content], contents: dict[str, Content]) -> None:
    connection, emptying, filling = pipeline.warehouse.connection, list[str](), []
    for name, content in contents.items():
        if stored.get(name) != content:
            table = catalog.tables()[name]
            kept = copying.kept_quarters(table, stored.get(name, {}), content)
            emptying += copying.emptying(pipeline, table, stored.get(name), kept)
            filling.append(list(copying.filling(table, content, kept)))
    # A draft that is not finished is thrown away, so it needs no log.
    connection.execute(f"ATTACH {quoted(draft)} AS draft (RECOVERY_MODE no_wal_writes, BLOCK_SIZE {BLOCK_BYTES})")
    # Copying one table at a time would leave a core idle for much of the time.
    pool = ThreadPoolExecutor(min(pipeline.settings.compute.workers or _WRITERS, _WRITERS))
    try:
        _execute(connection, emptying)
        connection.execute("CHECKPOINT draft")  # so that the new rows take the space of the old
        for number, copy in enumerate([pool.submit(_execute, connection, statements) for statements in filling]):
            pipeline.reporter.advance("publishing", number / len(filling))
            copy.result()
        connection.execute("CHECKPOINT draft; DETACH draft")
    finally:
        pool.shutdown(cancel_futures=True)
        with suppress(duckdb.Error):
            connection.execute("DETACH DATABASE IF EXISTS draft")


def _execute(connection: duckdb.DuckDBPyConnection, statements: list[str]) -> None:
    with connection.cursor() as cursor:
        cursor.execute(";".join(["SET SESSION preserve_insertion_order = true", "BEGIN", *statements, "COMMIT"]))
