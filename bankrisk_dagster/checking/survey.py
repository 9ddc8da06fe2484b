"""Sets the sound files of a data folder against each other, and tries each measure on them in a temporary folder."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from bankrisk_dagster.checking.files import FileSurvey, borrow_parsed_files, surveyed_files
from bankrisk_dagster.checking.trial import keep_few_market_dates, why_not
from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.build.runner import Pipeline, RunOptions
from bankrisk_dagster.engine.build.steps import setting_value
from bankrisk_dagster.engine.build.warehouse import Warehouse
from bankrisk_dagster.engine.schema.display import display
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.formats.origin import Issue
from bankrisk_dagster.ingest.listing import part_of
from bankrisk_dagster.ingest.parts import FORMS
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import Settings

# Their findings hold for the whole folder, even where only some quarters of filings are loaded.
_CROSS_CHECKS = (
    "doubtful_prices",
    "given_units",
    "given_balance_sheets",
    "firm_dates",
    "fdic_financials",
    "filers",
    "unit_doubts",
    "sec_reports",
    "listed_firms",
)
_MOST_FILINGS_TRIED = 20_000


@dataclass(frozen=True)
class Survey:
    files: list[FileSurvey]
    issues: list[Issue]
    obstacles: dict[str, str]
    """For each measure, why a run would give no figure; "" if it would give some."""
    is_sample: bool
    """Whether some quarters of filings were left out of the trial."""
    errors: list[str]
    """What would stop a run, besides the files that cannot be read."""


def survey(locations: Locations, settings: Settings, report: Callable[[FileSurvey], None]) -> Survey:
    with TemporaryDirectory() as folder:
        scratch, files = replace(locations, out=Path(folder)), []
        scratch.check()
        borrow_parsed_files(locations, scratch)
        for file in surveyed_files(scratch, settings.inputs):
            files.append(file)
            if file.path or file.error:
                report(file)
        sound = [file for file in files if file.path]
        tried = _worth_trying(sound, settings)
        issues, errors = [issue for file in files for issue in file.issues], list[str]()
        has = {name for file in sound for table in file.rows for name in (table, part_of(file.name)) if name}
        with closing(Warehouse(scratch.work, settings.compute)) as warehouse:
            options = RunOptions(only_files={file.path for file in tried if file.path})
            pipeline = Pipeline(all_steps(), scratch, settings, warehouse, options)
            try:
                issues += _cross_checks(pipeline, {id for file in files for id in file.filer_ids})
                has |= {"index"} if keep_few_market_dates(pipeline) else set()
            except BankriskError as error:
                errors.append(str(error))
            obstacles = {measure: why_not(measure, has, pipeline, errors) for measure in display().needs}
    return Survey(files, list(dict.fromkeys(issues)), obstacles, len(tried) < len(sound), list(dict.fromkeys(errors)))


def _worth_trying(files: list[FileSurvey], settings: Settings) -> list[FileSurvey]:
    """All quarters of filings would take minutes. The newest serve, and the newest that have prices or rates."""
    if sum(file.rows.get("filers", 0) for file in files) <= _MOST_FILINGS_TRIED:
        return files
    last_price = min(_last_day("prices", files), setting_value(settings, "market.end") or date.max)
    ends = [
        str(last_price - timedelta(setting_value(settings, "filings.known_after_days"))),
        str(_last_day("rates", files)),
    ]
    wanted = {}
    for form in FORMS:
        quarters = sorted({day for file in files if part_of(file.name) == form for day in file.dates})
        wanted[form] = {*quarters[-2:], *(max((day for day in quarters if day <= end), default="") for end in ends)}
    return [file for file in files if (part := part_of(file.name)) not in wanted or wanted[part] & file.dates]


def _last_day(table: str, files: list[FileSurvey]) -> date:
    days = [date.fromisoformat(day) for file in files if table in file.rows for day in file.dates]
    return max(days, default=date.max)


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
