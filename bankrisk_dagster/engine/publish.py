"""Writes `bankrisk.duckdb` as a draft and swaps it in, so that a reader sees the old file or the new."""

import json
import os
import shutil
from contextlib import suppress
from pathlib import Path

import duckdb

from bankrisk_dagster.engine import catalog
from bankrisk_dagster.engine.fingerprints import digest, file_digest
from bankrisk_dagster.engine.runner import Pipeline
from bankrisk_dagster.engine.sql import described_columns
from bankrisk_dagster.engine.warehouse import Query, ordering, quoted

_FICTIONAL_NOTICE = "FICTIONAL DEMO DATA. "
# Sorting the filings' cells would take longer than all the rest of publishing.
_MOST_ROWS_TO_SORT = 2_000_000


def publish(pipeline: Pipeline) -> None:
    pipeline.attempt(lambda: _publish(pipeline))
    pipeline.progress(f"published {pipeline.locations.database.name}")


def _publish(pipeline: Pipeline) -> None:
    tables = [table for table in catalog.tables().values() if table.published]
    fictional = pipeline.locations.fictional
    versions = {table.name: digest(pipeline.current(table.name).fingerprint, table, fictional) for table in tables}
    connection, target = pipeline.warehouse.connection, pipeline.locations.database
    draft, manifest = pipeline.locations.work / "draft.duckdb", pipeline.locations.work / "published.json"
    _discard(draft)
    try:
        stored = _start_from_published(target, manifest, draft, versions)
        outdated = [table for table in tables if stored.get(table.name) != versions[table.name]]
        connection.execute(f"ATTACH {quoted(draft)} AS draft")
        # Dropped first, so that the new tables take their space.
        connection.execute(
            "".join(f"DROP TABLE IF EXISTS draft.{table.name};" for table in outdated) + "CHECKPOINT draft"
        )
        with pipeline.warehouse.transaction():
            for table in outdated:
                small = pipeline.warehouse.count(Query(f"FROM {table.name}")) <= _MOST_ROWS_TO_SORT
                order = f"ORDER BY {ordering(table)}" if small else ""
                connection.execute(f"CREATE TABLE draft.{table.name} AS FROM {table.name} {order}")
                connection.execute(_comments(pipeline, table))
        connection.execute("CHECKPOINT draft; DETACH draft")
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        manifest.write_text(json.dumps({"sha256": file_digest(draft), "tables": versions}), "utf-8")
        # DuckDB would replay a log that someone's edits left beside the old file onto the new one.
        if _log_of(target).exists():
            _log_of(target).replace(target.with_name(target.name + ".wal.old"))
        draft.replace(target)
    finally:
        with suppress(duckdb.Error):
            connection.execute("DETACH DATABASE IF EXISTS draft")
        _discard(draft)


def _start_from_published(target: Path, manifest: Path, draft: Path, versions: dict[str, str]) -> dict[str, str]:
    """Copy the last published file to `draft` if it is byte for byte as we left it, and return its tables' versions."""
    with suppress(OSError, ValueError, KeyError):
        last = json.loads(manifest.read_text("utf-8"))
        stored: dict[str, str] = last["tables"]
        # New filings change nearly everything, and a fresh file is then as quick and has no holes.
        if stored.keys() == versions.keys() and stored["filing_cells"] == versions["filing_cells"]:
            shutil.copyfile(target, draft)
            if file_digest(draft) == last["sha256"]:
                return stored
    _discard(draft)
    return {}


def _comments(pipeline: Pipeline, table: catalog.Table) -> str:
    notice = _FICTIONAL_NOTICE if pipeline.locations.fictional else ""
    statements = [f"COMMENT ON TABLE draft.{table.name} IS {quoted(notice + table.description)}"]
    for name, text in described_columns(table, pipeline.step_of[table.name].sql).items():
        statements.append(f'COMMENT ON COLUMN draft.{table.name}."{name}" IS {quoted(text)}')
    return ";".join(statements)


def _log_of(database: Path) -> Path:
    return database.with_name(database.name + ".wal")


def _discard(database: Path) -> None:
    database.unlink(missing_ok=True)
    _log_of(database).unlink(missing_ok=True)
