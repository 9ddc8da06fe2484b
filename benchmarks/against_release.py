"""Today's code beside the first release, on the same machine and libraries."""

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

FIRST_RELEASE = "a968d2b"
_DEMO_RUNS = 5
_NEWEST = ("call/FFIEC CDR Call Bulk All Schedules 12312023.zip", "y9c/*20231231*", "y9c/*2312*")


@contextmanager
def _installed_release() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "source.tar.gz"), Path(folder, "installed")
        subprocess.run(["git", "archive", "--prefix=release/", "-o", source, FIRST_RELEASE], cwd=ROOT, check=True)
        pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--quiet"]
        subprocess.run([*pip, "install", "--no-deps", "--target", target, source], check=True)
        warm_up(target)
        yield target


def side_by_side(data: Path, board: Scoreboard) -> None:
    warm_up()
    with _installed_release() as release:
        _demo(release, board)
        _real(release, board)


def _demo(release: Path, board: Scoreboard) -> None:
    """The two take turns, and each counts with its best time, since a busy machine only ever adds to it."""
    cold: dict[str, list[Cost]] = {"release": [], "today": []}
    show: dict[str, list[float]] = {"release": [], "today": []}
    for name, code in [("release", release), ("today", ROOT)] * _DEMO_RUNS:
        with tempfile.TemporaryDirectory() as out:
            cold[name].append(python("-m", "bankrisk_dagster", "run", "--out", out, code=code))
            command = ("-m", "bankrisk_dagster", "show", "ICARUS", "--out", out)
            show[name] += [python(*command, code=code).seconds for _ in range(2)]
        board.note(f"cold demo, {name}", f"{cold[name][-1]}; show {show[name][-1]:.2f} s")
    board.at_most("cold demo over the release's", min(cold["today"]).seconds / min(cold["release"]).seconds, 0.5)
    board.at_most("show over the release's", min(show["today"]) / min(show["release"]), 0.5)


def _real(release: Path, board: Scoreboard) -> None:
    with tempfile.TemporaryDirectory() as folder:
        data, theirs, ours = whole_folder(Path(folder, "data")), Path(folder, "release"), Path(folder, "today")
        shutil.rmtree(data / "sec")  # the release cannot read it
        before, cold = run(data, theirs, release), run(data, ours)
        sizes = [(out / "bankrisk.duckdb").stat().st_size for out in (theirs, ours)]
        board.note("cold run on real data, release", f"{before}, database {sizes[0] / 1e6:.0f} MB")
        board.note("cold run on real data, today", f"{cold}, database {sizes[1] / 1e6:.0f} MB")
        board.at_most("cold run over the release's", cold.seconds / before.seconds, 0.7)
        board.at_most("database over the release's", sizes[1] / sizes[0], 0.7)
        board.at_most("columns of the release that are lost", len(_columns(theirs) - _columns(ours)), 0)
        _updates(data, ours, cold.seconds, board)


def _updates(data: Path, out: Path, cold: float, board: Scoreboard) -> None:
    newest = {path: path.resolve() for pattern in _NEWEST for path in data.glob(pattern)}
    for path in newest:
        path.unlink()
    run(data, out)
    for path, original in newest.items():
        shutil.copyfile(original, path)
    added = run(data, out)
    amend(data / _NEWEST[0])
    for name, cost in (("one new quarter", added), ("one amended filing", run(data, out))):
        board.note(name, str(cost))
        board.at_most(f"{name} over the cold run", cost.seconds / cold, 0.25)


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
