"""Reads every file of a data folder, whatever faults some have."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from bankrisk_dagster.engine.build.reading import parse_cache
from bankrisk_dagster.engine.faults import shortage
from bankrisk_dagster.engine.fingerprints import file_digest
from bankrisk_dagster.errors import InputError
from bankrisk_dagster.ingest.formats.origin import Issue
from bankrisk_dagster.ingest.listing import list_files, name_in, part_of
from bankrisk_dagster.ingest.parse_cache import ParsedFile
from bankrisk_dagster.ingest.parts import layouts
from bankrisk_dagster.locations import FICTIONAL_MARKER, Locations
from bankrisk_dagster.settings.inputs import InputSettings

_DATE_COLUMNS = ("date", "report_date", "as_of", "start_date")
_NOT_SHOWN = ("cells", "columns", "filers_tickers", "crsp_companies")


@dataclass
class FileSurvey:
    name: str
    path: Path | None = None
    """None for a file that no run would read."""
    error: str = ""
    rows: dict[str, int] = field(default_factory=dict)
    tickers: set[str] = field(default_factory=set)
    dates: set[str] = field(default_factory=set)
    """The first and last date of each table, and each quarter of filings."""
    filer_ids: set[int] = field(default_factory=set)
    taken_as: list[str] = field(default_factory=list)
    issues: list[Issue] = field(default_factory=list)


def surveyed_files(scratch: Locations, inputs: InputSettings) -> Iterator[FileSurvey]:
    closed: list[InputError] = []
    paths = {name_in(scratch.data, path): path for path in list_files(scratch.data, on_error=closed.append)}
    yield from (FileSurvey(error.file, error=str(error)) for error in closed)
    for part, layout in layouts().items():
        cache = parse_cache(part, layout, inputs, scratch)
        for name, path in ((name, path) for name, path in paths.items() if part_of(name) == part):
            try:
                yield _described(name, path, cache.read_one(scratch.data, path, file_digest(path)))
            except InputError as error:
                yield FileSurvey(name, error=str(error))
            except Exception as error:  # a fault of ours must not hide the files that follow
                yield FileSurvey(name, error=f"{name}: {shortage(error) or f'cannot be read ({error!r})'}")
    for name in (name for name in paths if part_of(name) not in layouts() and name != FICTIONAL_MARKER):
        issue = Issue("warning", name, "not read: it is in no part of a data folder, or is a backup", name)
        yield FileSurvey(name, issues=[issue])


def borrow_parsed_files(own: Locations, scratch: Locations) -> None:
    """Link to what earlier runs have parsed. New entries go beside the links, so the user's folder is only read."""
    with suppress(OSError):
        for entry in (own.cache / "parsed").glob("*/*.zip"):
            link = scratch.cache / entry.relative_to(own.cache)
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(entry)


def _described(name: str, path: Path, parsed: ParsedFile) -> FileSurvey:
    file = FileSurvey(name, path, taken_as=parsed.taken_as, issues=parsed.issues)
    for entry in parsed.names:
        kind, _, quarter = entry.partition("/")
        if kind in _NOT_SHOWN or not len(table := parsed.table(entry)):
            continue
        if quarter or kind == "identities":
            file.filer_ids.update(table["rssd_id"].to_pylist())
        if kind == "identities":
            continue
        file.rows[kind] = file.rows.get(kind, 0) + len(table)
        if quarter:
            file.dates.add(quarter)
        if "ticker" in table.column_names:
            file.tickers.update(table["ticker"].drop_null().unique().to_pylist())
        for column in [column for column in _DATE_COLUMNS if column in table.column_names][:1]:
            if pa.types.is_temporal(table[column].type):
                file.dates.update(str(day)[:10] for day in pc.min_max(table[column]).as_py().values() if day)
    return file
