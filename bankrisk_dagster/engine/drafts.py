"""What a draft of `bankrisk.duckdb` starts from. Copying a file is far quicker than writing its rows again."""

import json
import shutil
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import deflate
import duckdb

from bankrisk_dagster.engine import catalog, copying
from bankrisk_dagster.engine.database_files import BLOCK_BYTES, quoted
from bankrisk_dagster.engine.quarters import Content
from bankrisk_dagster.engine.remembered import remembered_bytes
from bankrisk_dagster.engine.runner import Pipeline
from bankrisk_dagster.engine.warehouse import Warehouse
from bankrisk_dagster.locations import Locations

# Replaced rows leave holes, so a file that has grown by this much is written afresh.
_MOST_GROWTH = 1.3


def path_in(locations: Locations) -> Path:
    return locations.work / "draft.duckdb"


def start_from_published(target: Path, manifest: Path, draft: Path, forms: dict[str, str]) -> dict[str, Any]:
    """Copy the last published file to `draft` if it is byte for byte as we left it, and return what it holds."""
    with suppress(OSError, ValueError, KeyError):
        last: dict[str, Any] = json.loads(manifest.read_text("utf-8"))
        if last["forms"] == forms and target.stat().st_size < _MOST_GROWTH * last["bytes_a_row"] * last["rows"] + 2e7:
            shutil.copyfile(target, draft)
            if checksum(draft) == last["checksum"]:
                return last
    discard(draft)
    return {}


def start_afresh(pipeline: Pipeline, contents: Mapping[str, Content]) -> dict[str, Content]:
    """Attach a new draft that has every table, and return what each holds. Some of `contents` may be in already."""
    warehouse, draft = pipeline.warehouse, path_in(pipeline.locations)
    tables = {name: table for name, table in catalog.tables().items() if table.published}
    as_built = {name: rows for name, rows in contents.items() if copying.is_published_as_built(tables[name], rows)}
    if start_from_working(warehouse, draft, as_built):
        attach(warehouse, draft)
        warehouse.connection.execute(_definitions(pipeline, tables.values(), present=as_built))
        return {name: as_built.get(name, {}) for name in tables}
    _start_blank(pipeline, draft, _definitions(pipeline, tables.values()))
    attach(warehouse, draft)
    return {name: {} for name in tables}


def _definitions(pipeline: Pipeline, tables: Iterable[catalog.Table], present: Collection[str] = ()) -> str:
    """The SQL that creates and describes `tables`. Those that are `present` are only described."""
    parts = [(copying.comments if table.name in present else copying.creation)(pipeline, table) for table in tables]
    return copying.as_one_transaction(parts)


def _start_blank(pipeline: Pipeline, draft: Path, definitions: str) -> None:
    """Each column's description takes a statement, and together they take longer than a small run's rows."""

    def blank_file() -> bytes:
        attach(pipeline.warehouse, draft)
        pipeline.warehouse.connection.execute(f"{definitions}; CHECKPOINT draft; DETACH draft")
        return draft.read_bytes()

    kind = "fictional-blank" if pipeline.locations.fictional else "blank"
    draft.write_bytes(remembered_bytes(kind, blank_file, definitions, BLOCK_BYTES, duckdb.__version__))


def start_from_working(warehouse: Warehouse, draft: Path, tables: Collection[str]) -> bool:
    """Make `draft` a copy of the working database that has only these raw tables, if that can be done.

    In a new working database they lie at the front. In an older one they may lie anywhere, and a file cannot shrink
    past its last table.
    """
    if not (tables and warehouse.is_new):
        return False
    connection = warehouse.connection
    connection.execute("CHECKPOINT")
    try:
        shutil.copyfile(warehouse.path, draft)  # this ends DuckDB's lock on it, but the run holds the folder's
    except OSError:  # Windows lets nobody else read an open database
        discard(draft)
        return False
    attach(warehouse, draft)
    found = connection.execute("SELECT table_name FROM duckdb_tables() WHERE database_name = 'draft'").fetchall()
    drops = [f"DROP TABLE draft.{name}" for (name,) in found if name not in tables]
    connection.execute(f"{copying.as_one_transaction(drops)}; CHECKPOINT draft; DETACH draft")
    return True


def attach(warehouse: Warehouse, draft: Path) -> None:
    """A draft that is not finished is thrown away, so it needs no log."""
    options = f"RECOVERY_MODE no_wal_writes, BLOCK_SIZE {BLOCK_BYTES}"
    warehouse.connection.execute(f"ATTACH {quoted(draft)} AS draft ({options})")


def abandon(pipeline: Pipeline) -> None:
    with suppress(duckdb.Error):
        pipeline.warehouse.connection.execute("DETACH DATABASE IF EXISTS draft")
    discard(path_in(pipeline.locations))


def checksum(path: Path) -> int:
    total, block = 0, memoryview(bytearray(1 << 18))  # small enough to stay in the processor's cache
    with path.open("rb", buffering=0) as file:
        while size := file.readinto(block):
            total = deflate.crc32(block[:size], total)
    return total


def log_of(database: Path) -> Path:
    return database.with_name(database.name + ".wal")


def discard(database: Path) -> None:
    database.unlink(missing_ok=True)
    log_of(database).unlink(missing_ok=True)
