"""Puts a download in place: whole, checked, and never instead of a better file."""

import os
import shutil
import time
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.download.refusals import FetchError, WrongContent

_STAGING_PREFIX = ".fetch-"
_ABANDONED_AFTER_SECONDS = 24 * 3600


@dataclass(frozen=True)
class Extent:
    """How much a file holds."""

    rows: int
    first: date | None = None
    last: date | None = None

    def covers(self, other: "Extent", max_shrinkage: float) -> bool:
        return (
            self.rows >= other.rows * (1 - max_shrinkage)
            and (self.first or date.min) <= (other.first or date.max)
            and (self.last or date.max) >= (other.last or date.min)
        )

    def __str__(self) -> str:
        return f"{self.rows:,} rows" + (f" from {self.first} to {self.last}" if self.first else "")


# Raises a BankriskError unless the file is of the kind expected.
Inspector = Callable[[Path], Extent]


def store(content: bytes, target: Path, inspect: Inspector, max_shrinkage: float, rival: Path | None = None) -> bool:
    """Write `target` unless it holds the same already, and say whether it was written.

    `rival` is the stored file that the download must be no worse than; by default, `target` itself.
    """
    refuse_web_page(content)
    if target.is_file() and target.read_bytes() == content:
        return False
    _remove_abandoned(target.parent)
    # The file is checked in a hidden folder: no run sees it there, and it keeps the name that readers may need.
    with TemporaryDirectory(prefix=_STAGING_PREFIX, dir=target.parent) as staging:
        staged = Path(staging, target.name)
        with staged.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        new = inspect(staged)
        old = _stored_extent(rival or target, inspect)
        if old and not new.covers(old, max_shrinkage):
            raise FetchError(f"the stored file was kept: it has {old}, the download {new}. Delete it to accept that")
        # A server that packs a zip on request gives the same data new time stamps.
        if old and (members := zip_members(staged)) and members == zip_members(target):
            return False
        staged.replace(target)
    return True


def refuse_web_page(content: bytes) -> None:
    if content[:1024].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        raise WrongContent("the server sent a web page instead of the file")


def _stored_extent(file: Path, inspect: Inspector) -> Extent | None:
    try:
        return inspect(file) if file.is_file() else None
    except BankriskError:
        return None  # anything sound is better than a broken file


def zip_members(file: Path) -> set[tuple[str, int, int]] | None:
    """The name, size and checksum of each file in a zip, its readme aside. None if it is not a readable zip."""
    try:
        with zipfile.ZipFile(file) as archive:
            data = [member for member in archive.infolist() if "readme" not in member.filename.lower()]
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return None
    return {(member.filename, member.file_size, member.CRC) for member in data}


def _remove_abandoned(folder: Path) -> None:
    """Clear what a killed fetch left behind, but not what a running one is using."""
    for staging in folder.glob(f"{_STAGING_PREFIX}*"):
        if time.time() - staging.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
            shutil.rmtree(staging, ignore_errors=True)
