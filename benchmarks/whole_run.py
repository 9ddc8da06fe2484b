"""Whole runs of the command line, as prices and firms are added."""

import datetime
import gzip
import re
import shutil
import tempfile
from pathlib import Path

import duckdb

from benchmarks.processes import python, run, warm_up
from benchmarks.reporting import Scoreboard

FOUR_WEEKS = datetime.timedelta(weeks=4)
_ISO_DATE = re.compile(rb"\d{4}-\d\d-\d\d")
_CALL_EVERY_KERNEL = """
import numpy as np, pandas as pd
from bankrisk_dagster import models
steps = np.random.default_rng(0).normal(0, 0.02, (500, 2))
prices = pd.DataFrame(np.exp(steps.cumsum(axis=0)), pd.bdate_range("2020-01-01", periods=500))
models.estimate_lrmes(prices[0], prices[1])
models.estimate_merton(prices[0], 100, 900, 0.02)
"""


def compilation(data: Path, board: Scoreboard) -> None:
    with tempfile.TemporaryDirectory() as kernels:
        first, second = (python("-c", _CALL_EVERY_KERNEL, NUMBA_CACHE_DIR=kernels) for _ in range(2))
    board.note("first estimate in a new installation", str(first))
    board.note("first estimate in any later process", str(second))


def cold_and_reruns(data: Path, board: Scoreboard) -> None:
    """Kernels are compiled beforehand: the `compile` part gives that cost, which an installation pays once."""
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        copy, out = Path(folder) / "data", Path(folder) / "out"
        shutil.copytree(data, copy, copy_function=shutil.copyfile)
        cold = run(copy, out)
        rows, last_day = _measured(out)
        board.note(f"cold run, {rows:,} firm-dates", str(cold))
        board.at_most("cold run, seconds", cold.seconds, 300)
        board.at_most("cold run, GB", cold.gigabytes, 3)

        unchanged = run(copy, out)
        board.note("rerun with nothing changed", str(unchanged))
        board.at_most("unchanged rerun over cold run", unchanged.seconds / cold.seconds, 0.25)

        for path in (copy / "prices").rglob("*.csv*"):
            _replay_last_month(path, last_day)
        extended = run(copy, out)
        rows, new_last_day = _measured(out)
        if new_last_day <= last_day:
            raise SystemExit("could not add a month: that needs CSV price files with ISO dates, oldest first")
        board.note(f"rerun with a new month, {rows:,} firm-dates", str(extended))
        board.at_most("new-month rerun over cold run", extended.seconds / cold.seconds, 0.35)


def ten_times_the_firms(data: Path, board: Scoreboard) -> None:
    warm_up()
    seconds = []
    for scale in (1, 10):
        with tempfile.TemporaryDirectory() as folder:
            demo, out = Path(folder) / "data", Path(folder) / "out"
            python("-m", "bankrisk_dagster.demo", demo, "--scale", scale)
            cost = run(demo, out)
            board.note(f"demo at {scale}x the firms, {_measured(out)[0]:,} firm-dates", str(cost))
        seconds.append(cost.seconds)
    board.at_most("time at 10x over time at 1x", seconds[1] / seconds[0], 11)


def _replay_last_month(path: Path, last_day: datetime.date) -> None:
    """Extend a price file that ends on `last_day` by repeating its last four weeks."""
    opener = gzip.open if path.suffix == ".gz" else open
    with opener(path, "rb") as file:
        lines = file.read().splitlines()
    dated = [
        (datetime.date.fromisoformat(found[0].decode()), line) for line in lines if (found := _ISO_DATE.search(line))
    ]
    if dated and max(dated)[0] == last_day:
        added = [
            _ISO_DATE.sub(str(day + FOUR_WEEKS).encode(), line) for day, line in dated if day > last_day - FOUR_WEEKS
        ]
        with opener(path, "wb") as file:
            file.write(b"\n".join([*lines, *added, b""]))


def _measured(out: Path) -> tuple[int, datetime.date]:
    with duckdb.connect(out / "bankrisk.duckdb", read_only=True) as database:
        return database.execute("SELECT count(*), max(date) FROM lrmes").fetchall()[0]
