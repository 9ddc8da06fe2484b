"""What the profiles and the stress tests add to a cold run and to its database, and how long a what-if takes."""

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
from benchmarks.processes import python
from benchmarks.reporting import Scoreboard
from benchmarks.validation_data import whole_folder

_MEASURES = {"profiles": ("ratios", "identity", "lists"), "stress tests": ("stress",)}
_WHAT_IF = ("stress", "--rates", "200", "--loss", "cre=10", "--run", "25")
_TRIES = 3


def share_of_a_run(data: Path, board: Scoreboard) -> None:
    """It counts their own steps and tables, and not the further lines that the filings' tables hold for them."""
    with tempfile.TemporaryDirectory() as folder:
        locations = Locations(whole_folder(Path(folder, "data")), Path(folder, "out"))
        seconds, publishing = _cold_run(locations)
        blocks = _blocks(locations.database)
        what_if, show = (
            min(python("-m", "bankrisk_dagster", *command, "--out", locations.out).seconds for _ in range(_TRIES))
            for command in (_WHAT_IF, ("show", "JPM"))
        )
    for name, measures in _MEASURES.items():
        own = [table.name for table in catalog.tables().values() if table.measure in measures]
        share = sum(blocks.get(table, 0) for table in own) / sum(blocks.values())
        ours = sum(seconds.get(table, 0) for table in own) + share * publishing
        rest = sum(seconds.values()) + publishing - ours
        board.note(name, f"{ours:.0f} s, beside {rest:.0f} s for the rest; {share:.0%} of the database")
        board.at_most(f"what {name} add to a cold run", ours / rest, 0.1)
        if name == "profiles":
            board.at_most(f"what {name} add to the database", share / (1 - share), 0.2)
    board.note("a what-if on all banks", f"{what_if:.1f} s, beside {show:.1f} s for show")
    board.at_most("a what-if over show", what_if / show, 4)


def _cold_run(locations: Locations) -> tuple[dict[str, float], float]:
    """The seconds of each step, under one of its tables, and those of publishing."""
    seconds = {}
    with open_pipeline(all_steps(), locations, Settings()) as run:

        def build(table: str) -> None:
            if run.step_of[table].name not in run.current:
                for needed in run.step_of[table].inputs:
                    build(needed)
                start = time.monotonic()
                run.build(table)
                seconds[table] = time.monotonic() - start

        for table in run.step_of:
            build(table)
        start = time.monotonic()
        publish(run)
        return seconds, time.monotonic() - start


def _blocks(database: Path) -> dict[str, int]:
    with duckdb.connect(database, read_only=True) as results:
        sql = """
            SELECT count(DISTINCT block) FROM (
                SELECT unnest(list_append(additional_block_ids, block_id)) AS block FROM pragma_storage_info(?)
            )"""
        names = [name for (name,) in results.execute("SELECT table_name FROM duckdb_tables()").fetchall()]
        return {name: results.execute(sql, [name]).fetchall()[0][0] for name in names}
