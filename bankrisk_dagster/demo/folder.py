"""Writes the simulation as a data folder, without ever destroying a file that it did not write."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from bankrisk_dagster.demo.fdic_files import fdic_files
from bankrisk_dagster.demo.filing_files import call_files, y9c_files
from bankrisk_dagster.demo.list_files import list_files
from bankrisk_dagster.demo.market_files import firm_list, plain_files, price_files, rate_files
from bankrisk_dagster.demo.packing import Files
from bankrisk_dagster.demo.scenario_files import scenario_files
from bankrisk_dagster.demo.sec_files import sec_files
from bankrisk_dagster.demo.stress_files import stress_files
from bankrisk_dagster.demo.structure_files import structure_files
from bankrisk_dagster.demo.study_files import study_files
from bankrisk_dagster.demo.world import DEFAULT_SEED, World, simulate
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.locations import FICTIONAL_MARKER

WRITERS: tuple[Callable[[World], Files], ...] = (
    y9c_files,
    call_files,
    structure_files,
    fdic_files,
    price_files,
    plain_files,
    rate_files,
    stress_files,
    study_files,
    sec_files,
    firm_list,
    list_files,
    scenario_files,
)

_NOTICE = """\
Everything in this folder is invented: the banks, their filings and prices, the market index under ^GSPC, the interest
rates, the failures, the stress tests and the loans. Only the file formats are real. Do not quote any figure made
from it.

Written by: python -m bankrisk_dagster.demo OUT --scale {scale} --seed {seed}
"""
_LIST_HEADING = "\nFiles:\n"


def write_folder(out: Path, scale: int = 1, seed: int = DEFAULT_SEED) -> None:
    """Write a demo folder at `out`, which must be absent, empty or an earlier demo folder."""
    out = out.resolve()
    _check_replaceable(out)
    world = simulate(scale, seed)
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=f".{out.name}-", dir=out.parent) as scratch:
        staged, names = Path(scratch) / "new", []
        for writer in WRITERS:
            for name, content in writer(world):
                (staged / name).parent.mkdir(parents=True, exist_ok=True)
                (staged / name).write_bytes(content)
                names.append(f"{name}\n")
        notice = _NOTICE.format(scale=scale, seed=seed) + _LIST_HEADING + "".join(sorted(names))
        (staged / FICTIONAL_MARKER).write_bytes(notice.encode())
        _check_replaceable(out)
        # The folder itself stays, as it may be a shell's working directory.
        out.mkdir(exist_ok=True)
        for old in list(out.iterdir()):
            shutil.move(old, Path(scratch) / f"old-{old.name}")
        for new in list(staged.iterdir()):
            shutil.move(new, out / new.name)


def _check_replaceable(out: Path) -> None:
    if not out.exists():
        return
    if not out.is_dir():
        raise BankriskError(f"{out} is not a folder")
    marker = out / FICTIONAL_MARKER
    notice = marker.read_text(encoding="utf-8", errors="replace") if marker.is_file() else ""
    _, heading, listed = notice.partition(_LIST_HEADING)
    ours = {FICTIONAL_MARKER, *listed.splitlines()} if heading else set()
    present = {path.relative_to(out).as_posix() for path in out.rglob("*") if path.is_symlink() or not path.is_dir()}
    if foreign := sorted(present - ours):
        raise BankriskError(f"{out} holds {foreign[0]}, which is not demo data; choose a new or empty folder")
