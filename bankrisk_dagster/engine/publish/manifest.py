"""What the published file held when we wrote it, so that the next run need only look at what has changed."""

import json
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from bankrisk_dagster.engine.build.quarters import Content
from bankrisk_dagster.locations import Locations

_FILE = "published.json"


@dataclass(frozen=True)
class Manifest:
    stamp: list[int]
    checksum: int
    layout: str
    """A digest of the tables' definitions."""
    contents: dict[str, Content]
    bytes_a_row: float
    """As the file was when it was last written afresh."""

    @classmethod
    def of(cls, locations: Locations) -> Self | None:
        """None if the file is no longer the one that we wrote: it may have been edited, or restored from a backup."""
        with suppress(OSError, ValueError, TypeError):
            manifest = cls(**json.loads((locations.work / _FILE).read_text("utf-8")))
            return manifest if manifest.stamp == stamp(locations.database) else None
        return None

    def save(self, locations: Locations) -> None:
        (locations.work / _FILE).write_text(json.dumps(vars(self)), "utf-8")


def changed_quarters(locations: Locations, table: str, content: Content) -> list[str]:
    """The quarters of a table that the published file may hold otherwise. New ones are not among them."""
    if not (manifest := Manifest.of(locations)):
        return list(content)
    last = manifest.contents.get(table, {})
    return [quarter for quarter in content if last.get(quarter, content[quarter]) != content[quarter]]


def stamp(path: Path) -> list[int]:
    return [path.stat().st_size, path.stat().st_mtime_ns]


def checksum(path: Path) -> int:
    total, block = 0, memoryview(bytearray(1 << 18))  # small enough to stay in the processor's cache
    with path.open("rb", buffering=0) as file:
        while size := file.readinto(block):
            total = zlib.crc32(block[:size], total)
    return total
