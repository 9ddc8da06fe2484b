"""What ratios, identities and lists add to a cold run and to its database."""

import tempfile
import time
from pathlib import Path

import duckdb

from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.opening import open_pipeline
from bankrisk_dagster.engine.publish.writing import publish
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import Settings
from benchmarks.reporting import Scoreboard
from benchmarks.validation_data import whole_folder

_MEASURES = ("ratios", "identity", "lists")


def share_of_a_run(data: Path, board: Scoreboard) -> None:
    """It counts their own steps and tables, and not the further lines that the filings' tables hold for them."""
    own = {table.name for table in catalog.tables().values() if table.measure in _MEASURES}
    seconds = {True: 0.0, False: 0.0}
    with tempfile.TemporaryDirectory() as folder:
        locations = Locations(whole_folder(Path(folder, "data")), Path(folder, "out"))
        with open_pipeline(all_steps(), locations, Settings()) as run:

            def build(table: str) -> None:
                if run.step_of[table].name not in run.current:
                    for needed in run.step_of[table].inputs:
                        build(needed)
                    start = time.monotonic()
                    run.build(table)
                    seconds[table in own] += time.monotonic() - start

            for table in run.step_of:
                build(table)
            start = time.monotonic()
            publish(run)
            publishing = time.monotonic() - start
        share = _share_of_blocks(locations.database, own)
    ours, rest = seconds[True] + share * publishing, seconds[False] + (1 - share) * publishing
    board.note("profiles", f"{ours:.0f} s, beside {rest:.0f} s for the rest")
    board.at_most("what they add to a cold run", ours / rest, 0.1)
    board.at_most("what they add to the database", share / (1 - share), 0.2)


def _share_of_blocks(database: Path, own: set[str]) -> float:
    with duckdb.connect(database, read_only=True) as results:
        sql = """
            SELECT count(DISTINCT block) FROM (
                SELECT unnest(list_append(additional_block_ids, block_id)) AS block FROM pragma_storage_info(?)
            )"""
        names = [name for (name,) in results.execute("SELECT table_name FROM duckdb_tables()").fetchall()]
        blocks = {name: results.execute(sql, [name]).fetchall()[0][0] for name in names}
    return sum(count for name, count in blocks.items() if name in own) / sum(blocks.values())
