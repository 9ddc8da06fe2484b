"""A hundred quarters of some 5,300 banks: the Call Reports of 2019, dated anew for each later year."""

import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.inflation import linked_folder
from benchmarks.processes import run, warm_up
from benchmarks.reporting import Scoreboard

_YEAR = 2019


def redated_folder(folder: Path, data: Path, quarters: int) -> Path:
    linked_folder(folder, data, [])
    (folder / "call").mkdir()
    days = pd.date_range(f"{_YEAR}-03-31", periods=quarters, freq="QE")
    for day in days:
        old, new = f"{day:%m%d}{_YEAR}", f"{day:%m%d%Y}"
        (source,) = (data / "call").glob(f"*{old}.zip")
        target = folder / "call" / source.name.replace(old, new)
        with (
            zipfile.ZipFile(source) as real,
            zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy,
        ):
            for name in real.namelist():
                copy.writestr(name.replace(old, new), real.read(name))
    # Invented rates, for the years that real ones do not reach.
    months = pd.date_range("2024-06-30", days[-1] + pd.DateOffset(years=1), freq="ME")
    level = 3.5 + 1.5 * np.sin(np.arange(len(months)) / 15)
    tenors = {"3 Mo": 0, "1 Yr": 0.1, "2 Yr": 0.25, "5 Yr": 0.5, "10 Yr": 0.8, "30 Yr": 1}
    yields = pd.DataFrame({name: level + premium for name, premium in tenors.items()}, months.rename("Date"))
    yields.round(2).to_csv(folder / "rates" / "daily-treasury-rates-invented.csv")
    return folder


def hundred_quarters(data: Path, board: Scoreboard) -> None:
    warm_up()
    paces = []
    for quarters in (25, 100):
        with tempfile.TemporaryDirectory() as scratch:
            out = Path(scratch, "out")
            cost = run(redated_folder(Path(scratch, "data"), data, quarters), out)
            report = (out / "report.html").stat().st_size / 1e6
        board.note(f"{quarters} quarters", f"{cost}, report {report:.1f} MB")
        paces.append(cost.seconds / quarters)
    board.at_most("100 quarters, GB", cost.gigabytes, 3)
    board.at_most("time for a filing, 100 quarters over 25", paces[1] / paces[0], 1.2)
    board.at_most("100 quarters, report in MB", report, 20)
