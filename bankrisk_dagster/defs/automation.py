"""Jobs, schedules and the sensor on the data folder."""

import json
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import dagster as dg
from filelock import FileLock, Timeout

from bankrisk_dagster.defs.resource import RESOURCE
from bankrisk_dagster.defs.specs import download_keys
from bankrisk_dagster.engine.fingerprints import digest, file_digest
from bankrisk_dagster.engine.results import open_results
from bankrisk_dagster.engine.steps import Step
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.listing import list_files, name_in
from bankrisk_dagster.locations import FICTIONAL_MARKER, Locations
from bankrisk_dagster.settings.operations import OperationSettings

EVERYTHING, FILINGS, MARKET = "everything", "filings_only", "market_only"

_FILING_PARTS = ("y9c", "call", "structure", "fdic", "sec")
_MARKET_PARTS = ("prices", "market_caps", "balance_sheets", "rates", "firms")


def jobs(steps: Sequence[Step]) -> list[Any]:
    def fed_by(parts: Sequence[str]) -> dg.AssetSelection:
        raw = [table for step in steps if set(step.reads) & set(parts) for table in step.outputs]
        return dg.AssetSelection.assets(*raw).downstream() | dg.AssetSelection.assets(*download_keys(parts))

    return [
        dg.define_asset_job(EVERYTHING, description="Load the whole data folder and publish."),
        dg.define_asset_job(
            FILINGS, fed_by(_FILING_PARTS), description="Load filings, update what they feed, publish."
        ),
        dg.define_asset_job(
            MARKET, fed_by(_MARKET_PARTS), description="Load prices and rates, update what they feed, publish."
        ),
    ]


def schedules(settings: OperationSettings) -> list[dg.ScheduleDefinition]:
    status = dg.DefaultScheduleStatus.RUNNING if settings.automate else dg.DefaultScheduleStatus.STOPPED

    def schedule(name: str, job: str, setting: str) -> dg.ScheduleDefinition:
        cron = getattr(settings, setting)
        try:
            return dg.ScheduleDefinition(
                name=name, job_name=job, cron_schedule=cron, execution_timezone=settings.timezone, default_status=status
            )
        except dg.DagsterInvalidDefinitionError:
            raise BankriskError(f"operations.{setting}: {cron!r} is not a cron line such as '30 18 * * 1-5'") from None

    return [schedule("after_the_close", MARKET, "market_schedule"), schedule("weekly", EVERYTHING, "weekly_schedule")]


def folder_sensor(locations: Locations, settings: OperationSettings) -> dg.SensorDefinition:
    @dg.sensor(
        job_name=EVERYTHING,
        minimum_interval_seconds=settings.sensor_interval_seconds,
        default_status=dg.DefaultSensorStatus.RUNNING if settings.automate else dg.DefaultSensorStatus.STOPPED,
    )
    def data_folder_changed(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Starts a run when the data folder differs from what was published and its files have stopped growing."""
        before = json.loads(context.cursor or "{}")
        try:
            now = digest([(path, path.stat().st_size, path.stat().st_mtime_ns) for path in list_files(locations.data)])
        except (OSError, BankriskError) as error:
            return dg.SkipReason(f"The data folder cannot be listed just now: {error}")
        if now == before.get("handled"):
            return dg.SkipReason("Nothing has changed.")
        context.update_cursor(json.dumps({"seen": now}))
        if now != before.get("seen"):
            return dg.SkipReason("Waiting for the files to stop changing.")
        if _is_running(locations):
            return dg.SkipReason("Waiting for the current run, which may be loading these files.")
        context.update_cursor(json.dumps({"handled": now}))
        if _is_published(locations):
            return dg.SkipReason("These files are already published.")
        return dg.RunRequest(run_config={"resources": {RESOURCE: {"config": {"fetch": {"enabled": False}}}}})

    return data_folder_changed


def _is_running(locations: Locations) -> bool:
    try:
        with FileLock(locations.lock, timeout=0):
            return False
    except Timeout:
        return True


def _is_published(locations: Locations) -> bool:
    with suppress(BankriskError), open_results(locations.database) as results:
        loaded = {row["source_file"]: row["sha256"] for row in results.rows("FROM input_files")}
        unread = {row["source"] for row in results.rows("SELECT source FROM data_issues WHERE source = subject")}
        present = {name_in(locations.data, path): path for path in list_files(locations.data)}
        new = present.keys() - loaded.keys() - {FICTIONAL_MARKER} - {name for name in unread if "/" not in name}
        return not new and all(name in present and file_digest(present[name]) == sha for name, sha in loaded.items())
    return False
