"""Reads every file of a data folder, whatever faults some have, and sets the sound ones against each other."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import pyarrow.compute as pc
from filelock import FileLock, Timeout

from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.build.reading import parse_cache
from bankrisk_dagster.engine.build.runner import Pipeline, RunOptions
from bankrisk_dagster.engine.build.warehouse import Warehouse
from bankrisk_dagster.engine.fingerprints import file_digest
from bankrisk_dagster.errors import InputError
from bankrisk_dagster.ingest.formats.origin import Issue
from bankrisk_dagster.ingest.listing import list_files, name_in, part_of
from bankrisk_dagster.ingest.parse_cache import ParsedFile
from bankrisk_dagster.ingest.parts import FORMS, layouts
from bankrisk_dagster.locations import FICTIONAL_MARKER, Locations
from bankrisk_dagster.settings import Settings

_DATE_COLUMNS = ("date", "report_date", "as_of", "start_date")
# Their findings hold for the whole folder, even though only the newest filings are set beside the other files.
_CROSS_CHECKS = ("doubtful_prices", "given_units", "given_balance_sheets", "firm_dates")


@dataclass
class FileSurvey:
    name: str
    error: str = ""
    rows: dict[str, int] = field(default_factory=dict)
    tickers: set[str] = field(default_factory=set)
    dates: set[str] = field(default_factory=set)
    """The first and last date of each table."""
    filer_ids: set[int] = field(default_factory=set)
    taken_as: list[str] = field(default_factory=list)
    issues: list[Issue] = field(default_factory=list)


@dataclass(frozen=True)
class Survey:
    files: list[FileSurvey]
    issues: list[Issue]
    has: set[str]
    """The raw tables and parts that have rows, and `index` if a firm's market index has prices."""


def survey(locations: Locations, settings: Settings, report: Callable[[FileSurvey], None]) -> Survey:
    locations.check()
    paths = {name_in(locations.data, path): path for path in list_files(locations.data)}
    files = []
    with _scratch(locations) as scratch:
        for part, layout in layouts().items():
            cache = parse_cache(part, layout, settings.inputs, scratch)
            for name in (name for name in paths if part_of(name) == part):
                try:
                    files.append(
                        _described(name, cache.read_one(locations.data, paths[name], file_digest(paths[name])))
                    )
                except InputError as error:
                    files.append(FileSurvey(name, error=str(error)))
                report(files[-1])
        issues = [issue for file in files for issue in file.issues]
        for name in paths.keys() - {file.name for file in files} - {FICTIONAL_MARKER}:
            issues.append(Issue("warning", name, "not read: it is in no part of a data folder, or is a backup", name))
        has = {
            name
            for file in files
            for table, count in file.rows.items()
            if count
            for name in (table, part_of(file.name))
        }
        options = RunOptions(only_files={paths[file.name] for file in _worth_comparing(files)})
        pipeline = Pipeline(all_steps(), scratch, settings, Warehouse(scratch.work, settings.compute), options)
        try:
            issues += _cross_checks(pipeline, {id for file in files for id in file.filer_ids})
            sql = "SELECT 1 FROM firm_dates WHERE market_index IN (SELECT ticker FROM prices) LIMIT 1"
            has |= {"index"} if pipeline.warehouse.connection.execute(sql).fetchall() else set()
        finally:
            pipeline.warehouse.close()
    return Survey(files, list(dict.fromkeys(issues)), {name for name in has if name})


@contextmanager
def _scratch(locations: Locations) -> Iterator[Locations]:
    """A temporary output folder. Parsed files go to the real one's cache if no run holds it, so a run need not wait."""
    with TemporaryDirectory() as folder, ExitStack() as stack:
        scratch = replace(locations, out=Path(folder))
        with suppress(OSError, Timeout):
            locations.cache.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(locations.lock, timeout=0))
            scratch.cache.symlink_to(locations.cache)
        yield scratch


def _described(name: str, parsed: ParsedFile) -> FileSurvey:
    file = FileSurvey(name, taken_as=parsed.taken_as, issues=parsed.issues)
    for entry in parsed.names:
        kind, _, quarter = entry.partition("/")
        if kind in ("cells", "columns", "identities", "filers_tickers"):
            continue
        table = parsed.table(entry)
        file.rows[kind] = file.rows.get(kind, 0) + len(table)
        if quarter:
            file.dates.add(quarter)
            file.filer_ids.update(table["rssd_id"].to_pylist())
        if "ticker" in table.column_names:
            file.tickers.update(table["ticker"].drop_null().unique().to_pylist())
        for column in [column for column in _DATE_COLUMNS if column in table.column_names][:1]:
            if pa.types.is_temporal(table[column].type):
                file.dates.update(str(day)[:10] for day in pc.min_max(table[column]).as_py().values() if day)
    return file


def _worth_comparing(files: list[FileSurvey]) -> list[FileSurvey]:
    """The sound files, but of the filings only each form's newest quarter, since all of them take minutes."""
    sound = [file for file in files if not file.error]
    newest = {
        form: max((day for file in sound if part_of(file.name) == form for day in file.dates), default="")
        for form in FORMS
    }
    return [file for file in sound if (part := part_of(file.name)) not in FORMS or newest[part] in file.dates]


def _cross_checks(pipeline: Pipeline, filer_ids: set[int]) -> list[Issue]:
    for table in _CROSS_CHECKS:
        pipeline.build(table)
    connection = pipeline.warehouse.connection
    sql = "SELECT severity, subject, message, source FROM _issues WHERE list_contains(?, step) ORDER BY ALL"
    steps = [pipeline.step_of[table].name for table in _CROSS_CHECKS]
    issues = [Issue(*row) for row in connection.execute(sql, [steps]).fetchall()]
    sql = """
        SELECT ticker, firms.rssd_id, firms.source_file, min(filers.name) FROM firms
        LEFT JOIN filers ON filers.fdic_cert = firms.rssd_id
        WHERE firms.rssd_id IS NOT NULL GROUP BY ALL ORDER BY ALL"""
    for ticker, rssd_id, source, bank in connection.execute(sql).fetchall() if filer_ids else []:
        if rssd_id not in filer_ids:
            certificate = f", but is the FDIC certificate of {bank}" if bank else ""
            issues.append(Issue("warning", ticker, f"RSSD id {rssd_id} is in no loaded filing{certificate}", source))
    return issues
