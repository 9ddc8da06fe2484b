"""Finds the folders under `measures/` and the files in them, so that no other module has to list the measures."""

import importlib
import tomllib
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from bankrisk_dagster.locations import PACKAGE_DIR

_LAST = 1000


@cache
def measure_folders() -> list[Path]:
    """The folders in the order that users see them in, which is by the `position` in their `display.toml`."""
    folders = [path for path in (PACKAGE_DIR / "measures").iterdir() if (path / "schema.toml").is_file()]
    return sorted(folders, key=lambda folder: (display_of(folder).get("position", _LAST), folder.name))


@cache
def display_of(folder: Path) -> dict[str, Any]:
    """How a folder's measures are charted, shown, explained and exported."""
    path = folder / "display.toml"
    return tomllib.loads(path.read_text("utf-8")) if path.is_file() else {}


def displayed(section: str) -> dict[str, Any]:
    """The entries under `section` in all `display.toml` files, by name."""
    entries: dict[str, Any] = {}
    for folder in measure_folders():
        own = display_of(folder).get(section, {})
        if taken := entries.keys() & own.keys():
            raise ValueError(f"{folder / 'display.toml'}: another measure already defines {section}.{min(taken)}")
        entries |= own
    return entries


def measure_files(pattern: str) -> list[Path]:
    return [path for folder in measure_folders() for path in sorted(folder.glob(pattern))]


def measure_modules(pattern: str) -> list[ModuleType]:
    return [
        importlib.import_module(f"{PACKAGE_DIR.name}.measures.{path.parent.name}.{path.stem}")
        for path in measure_files(pattern)
    ]
