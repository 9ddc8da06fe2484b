"""Opens the database that the last run published, as `previous`."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from bankrisk_dagster.engine.build.steps import Run
from bankrisk_dagster.engine.database_files import quoted


@contextmanager
def previous_results(run: Run) -> Iterator[None]:
    connection, copy = run.warehouse.connection, run.locations.work / "previous.duckdb"
    try:
        try:
            connection.execute(f"ATTACH {quoted(run.locations.database)} AS previous (READ_ONLY)")
        except duckdb.Error:
            # Someone has it open for writing, which locks out even readers.
            shutil.copyfile(run.locations.database, copy)
            connection.execute(f"ATTACH {quoted(copy)} AS previous (READ_ONLY)")
        yield
    finally:
        connection.execute("DETACH DATABASE IF EXISTS previous")
        copy.unlink(missing_ok=True)
