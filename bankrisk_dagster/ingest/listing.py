"""Which files a data folder holds."""

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from bankrisk_dagster.errors import InputError
from bankrisk_dagster.ingest.formats.origin import ARCHIVE_SUFFIXES, TABLE_SUFFIXES

# Hidden files, and what spreadsheets and file managers leave behind, are never data.
_LITTER_PREFIXES = (".", "~$")
_LITTER_NAMES = {"thumbs.db", "desktop.ini", "__macosx"}
_BACKUP_MARKS = {"old", "bak", "backup", "orig"}


def _stop(error: InputError) -> None:
    raise error


def list_files(
    data: Path, parts: Iterable[str] | None = None, on_error: Callable[[InputError], None] = _stop
) -> list[Path]:
    """Files under the named parts of a data folder, or under all of it, sorted. `on_error` gets closed folders."""
    wanted = None if parts is None else set(parts)
    files: list[Path] = []
    for entry in _entries(data):
        if _is_litter(entry.name) or (wanted is not None and entry.name.split(".")[0].lower() not in wanted):
            continue
        if not entry.is_dir():
            files.append(entry)
            continue
        files += _files_under(entry, seen={data.resolve(), *data.resolve().parents}, on_error=on_error)
    return sorted(path for path in files if wanted is None or part_of(name_in(data, path)) in wanted)


def _files_under(top: Path, seen: set[Path], on_error: Callable[[InputError], None]) -> Iterator[Path]:
    """Links are followed, but no folder is entered twice, so a loop of links ends."""
    for folder, subfolders, names in os.walk(top, onerror=lambda error: on_error(_closed(error)), followlinks=True):
        if (real := Path(folder).resolve()) in seen:
            subfolders.clear()
            continue
        seen.add(real)
        kept = sorted(name for name in subfolders if not _is_litter(name))
        subfolders[:] = sorted(kept, key=lambda name: Path(folder, name).is_symlink())
        yield from (Path(folder, name) for name in names if not _is_litter(name))


def name_in(data: Path, path: Path) -> str:
    """A file's name as tables give it. Bytes that are not Unicode could not be stored, and become `?`."""
    return path.relative_to(data).as_posix().encode(errors="replace").decode()


def part_of(relative_path: str) -> str | None:
    """The part of the data folder that a file belongs to, or None for a copy that was set aside.

    A part is a folder (`prices/`) or a loose table (`firms.csv`, `firms.csv.gz`), in any letter case. A name with
    anything added, such as `prices.old/` or `firms.2019.csv`, is not that part.
    """
    top, *below = relative_path.lower().split("/")
    if any(_BACKUP_MARKS.intersection(name.split(".")[1:]) for name in below):
        return None
    if below:
        return top
    stem, *endings = top.split(".")
    is_packed_table = len(endings) == 2 and f".{endings[0]}" in TABLE_SUFFIXES and f".{endings[1]}" in ARCHIVE_SUFFIXES
    return stem if len(endings) < 2 or is_packed_table else None


def _entries(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except OSError as error:
        raise _closed(error) from None


def _closed(error: OSError) -> InputError:
    return InputError(error.filename, f"the folder cannot be read: {error.strerror}")


def _is_litter(name: str) -> bool:
    return name.startswith(_LITTER_PREFIXES) or name.lower() in _LITTER_NAMES
