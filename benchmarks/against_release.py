"""Today's code beside the last release, on the same machine and libraries."""

import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from benchmarks.processes import ROOT, Cost, python, run, warm_up
from benchmarks.reporting import Scoreboard
from benchmarks.validation_data import whole_folder

LAST_RELEASE = "24b0faf"
_DEMO_RUNS = 3
_MOST_OF_RELEASE = {"first run": 1.25, "rerun": 1, "new quarter": 1, "amended filing": 1}
_UNREADABLE_TO_RELEASE = "fdic/financials_loans_income.parquet"
_NEWEST = ("call/FFIEC CDR Call Bulk All Schedules 12312023.zip", "y9c/*20231231*", "y9c/*2312*")


@contextmanager
def installed_release() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "source.tar.gz"), Path(folder, "installed")
        subprocess.run(["git", "archive", "--prefix=release/", "-o", source, LAST_RELEASE], cwd=ROOT, check=True)
        pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--quiet"]
        subprocess.run([*pip, "install", "--no-deps", "--target", target, source], check=True)
        warm_up(target)
        yield target


def side_by_side(data: Path, board: Scoreboard) -> None:
    warm_up()
    with installed_release() as release:
        codes = {"release": release, "today": ROOT}
        turns = [{name: _demo(code) for name, code in codes.items()} for _ in range(_DEMO_RUNS)]
        # Each counts with its best time, since a busy machine only ever adds to it.
        best = {name: {work: min(turn[name][work] for turn in turns) for work in turns[0][name]} for name in codes}
        _compare("demo", best, board)
        with tempfile.TemporaryDirectory() as folder:
            _compare("real data", {name: _real(Path(folder, name), code) for name, code in codes.items()}, board)
            theirs, ours = (Path(folder, name, "out") for name in codes)
            sizes = [f"{(out / 'bankrisk.duckdb').stat().st_size / 1e6:.0f} MB" for out in (theirs, ours)]
            board.note("database, release and today", " and ".join(sizes))
            board.at_most("columns of the release that are lost", len(_columns(theirs) - _columns(ours)), 0)


def _compare(data: str, costs: dict[str, dict[str, Cost]], board: Scoreboard) -> None:
    for work, ours in costs["today"].items():
        theirs = costs["release"][work]
        board.note(f"{data}, {work}, release", str(theirs))
        board.note(f"{data}, {work}, today", str(ours))
        board.at_most(f"{data}, {work} over the release's", ours.seconds / theirs.seconds, _MOST_OF_RELEASE[work])


def _demo(code: Path) -> dict[str, Cost]:
    with tempfile.TemporaryDirectory() as out:
        command = ("-m", "bankrisk_dagster", "run", "--out", out)
        return {work: python(*command, code=code) for work in ("first run", "rerun")}


def data_for_both(folder: Path) -> Path:
    data = whole_folder(folder)
    (data / _UNREADABLE_TO_RELEASE).unlink()
    return data


def _real(folder: Path, code: Path) -> dict[str, Cost]:
    data, out = data_for_both(folder / "data"), folder / "out"
    newest = {path: path.resolve() for pattern in _NEWEST for path in data.glob(pattern)}
    costs = {work: run(data, out, code) for work in ("first run", "rerun")}
    for path in newest:
        path.unlink()
    run(data, out, code)
    for path, original in newest.items():
        shutil.copyfile(original, path)
    costs["new quarter"] = run(data, out, code)
    amend(data / _NEWEST[0])
    return costs | {"amended filing": run(data, out, code)}


def amend(archive: Path, row: int = 0, thousands: int = 100) -> None:
    """Add to one bank's cash in a CDR bulk file."""
    with zipfile.ZipFile(archive) as old:
        members = {name: old.read(name) for name in old.namelist()}
    name = next(name for name in members if "Schedule RC " in name)
    lines = [line.split(b"\t") for line in members[name].split(b"\n")]
    column = [cell.strip(b'"') for cell in lines[0]].index(b"RCON0071")
    cells = [cells for cells in lines[2:] if len(cells) > column and cells[column].isdigit()][row]
    cells[column] = b"%d" % (int(cells[column]) + thousands)
    members[name] = b"\n".join(map(b"\t".join, lines))
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as new:
        for name, content in members.items():
            new.writestr(name, content)


def _columns(out: Path) -> set[tuple[str, ...]]:
    with duckdb.connect(out / "bankrisk.duckdb", read_only=True) as database:
        sql = "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
        return set(database.execute(sql).fetchall())
