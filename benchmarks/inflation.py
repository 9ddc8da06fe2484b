"""Time of the inflation steps on real filings, and how it grows with the number of quarters."""

import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.opening import open_pipeline
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.measures.inflation.claim_steps import claim_classes
from bankrisk_dagster.models.payments import YEARS
from bankrisk_dagster.settings import Settings
from benchmarks.reporting import Scoreboard

# Linear growth gives 1, and quadratic growth 2 or more.
LINEAR = 1.25
INPUTS = ["balance_sheets", "concept_values", "holders", "transformations", "rates", "fed_curve_parameters"]
RESULTS = ["inflation_losses", "maturity_gap", "rate_scenarios", "securities_backtest", "inflation_exhibits"]


def linked_folder(folder: Path, data: Path, call_files: Iterable[Path]) -> Path:
    """A data folder with the rates and structure of `data` and the given Call Report files."""
    others = [(part, path) for part in ("rates", "structure") for path in (data / part).glob("*")]
    for part, path in [*others, *(("call", path) for path in call_files)]:
        (folder / part).mkdir(parents=True, exist_ok=True)
        (folder / part / path.name).symlink_to(path.resolve())
    return folder


def by_quarter(data: Path) -> list[Path]:
    """CDR bulk files, whose names end in MMDDYYYY, oldest first."""
    return sorted((data / "call").glob("*.zip"), key=lambda path: (path.stem[-4:], path.stem[-8:]))


def time_steps(data: Path, out: Path) -> tuple[int, float]:
    """The number of filings valued, and the seconds it took."""
    with open_pipeline(all_steps(), Locations(data, out), Settings()) as pipeline:
        for table in INPUTS:
            pipeline.build(table)
        start = time.perf_counter()
        for table in RESULTS:
            pipeline.build(table)
        seconds = time.perf_counter() - start
        filings = len(pipeline.warehouse.connection.table("inflation_losses").filter("basis = 'call_bank'"))
    return filings, seconds


def time_ledgers(quarters: int, banks: int = 1000) -> float:
    """CPU seconds to carry the asset ledgers through a long invented history."""
    random, start = np.random.default_rng(0), time.process_time()
    for kind in claim_classes(Settings().inflation)[:5]:
        ledger, buckets = kind.ledger(Settings().inflation), list(kind.buckets.values())
        for date in pd.date_range("1997-06-30", periods=quarters, freq="QE"):
            amounts = pd.DataFrame(random.uniform(50, 100, (banks, len(buckets))), columns=buckets)
            ledger.update(date, amounts, np.full(len(YEARS), random.uniform(0.01, 0.06)))
            ledger.payments()
    return time.process_time() - start


def by_quarters(data: Path, board: Scoreboard) -> None:
    time_ledgers(1)  # compiles the kernel
    files, paces = by_quarter(data), []
    with tempfile.TemporaryDirectory() as scratch:
        for count in (len(files) // 2, len(files)):
            folder = linked_folder(Path(scratch, f"data{count}"), data, files[:count])
            filings, seconds = time_steps(folder, Path(scratch, f"out{count}"))
            board.note(f"{count} quarters, {filings:,} filings", f"{seconds:.1f} s")
            paces.append(seconds / filings)
    board.at_most("all quarters, seconds", seconds, 60)
    board.at_most("time for a filing, all quarters over half", paces[1] / paces[0], LINEAR)
    short, long = time_ledgers(25), time_ledgers(100)
    board.note("ledgers of 1,000 invented banks", f"{short:.1f} CPU-s for 25 quarters, {long:.1f} for 100")
    board.at_most("time for a quarter, 100 quarters over 25", long / 100 / (short / 25), LINEAR)
