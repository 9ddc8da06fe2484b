"""Finds the folders under `measures/` and the files in them, so that no other module has to list the measures."""

import importlib
import tomllib
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from bankrisk_dagster.errors import InputError
from bankrisk_dagster.locations import PACKAGE_DIR

MEASURES_DIR = PACKAGE_DIR / "measures"
_LAST = 1000


@cache
def measure_folders() -> list[Path]:
    """The folders in the order that users see them in, which is by the `position` in their `display.toml`."""

    def place(folder: Path) -> tuple[int, str]:
        position = read_toml(path).get("position") if (path := folder / "display.toml").is_file() else None
        return position if isinstance(position, int) else _LAST, folder.name

    return sorted({path.parent for path in MEASURES_DIR.glob("*/*.toml")}, key=place)


@cache
def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text("utf-8"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(path, f"not valid TOML: {error}") from None


def measure_files(pattern: str) -> list[Path]:
    return [path for folder in measure_folders() for path in sorted(folder.glob(pattern))]


def measure_modules(pattern: str) -> list[ModuleType]:
    return [
        importlib.import_module(f"{PACKAGE_DIR.name}.measures.{path.parent.name}.{path.stem}")
        for path in measure_files(pattern)
    ]
