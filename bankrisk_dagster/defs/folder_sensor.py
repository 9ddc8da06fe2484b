"""The sensor on the data folder. What it has handled is read from the runs, so a run that dies is not forgotten."""

import json
from contextlib import suppress
from itertools import takewhile

import dagster as dg

from bankrisk_dagster.defs.jobs import EVERYTHING
from bankrisk_dagster.defs.resource import RESOURCE
from bankrisk_dagster.defs.run_tags import FILES, OUT_FOLDER, files_tag
from bankrisk_dagster.engine.fingerprints import digest, file_digest
from bankrisk_dagster.engine.opening import is_in_use
from bankrisk_dagster.engine.publish.results import open_results
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.listing import list_files, name_in
from bankrisk_dagster.locations import FICTIONAL_MARKER, Locations
from bankrisk_dagster.settings.operations import OperationSettings

_MOST_TRIES = 3
_RUNS_LOOKED_AT = 20


def folder_sensor(locations: Locations, settings: OperationSettings) -> dg.SensorDefinition:
    @dg.sensor(
        job_name=EVERYTHING,
        minimum_interval_seconds=settings.sensor_interval_seconds,
        default_status=dg.DefaultSensorStatus.RUNNING if settings.automate else dg.DefaultSensorStatus.STOPPED,
    )
    def data_folder_changed(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Starts a run when the data folder differs from what was published and its files have stopped growing."""
        before, runs = json.loads(context.cursor or "{}"), _runs(context, locations)
        try:
            files = files_tag(locations)
            is_busy = is_in_use(locations) or any(not run.is_finished and run.tags.get(FILES) == files for run in runs)
        except (OSError, BankriskError) as error:
            return dg.SkipReason(f"The folders cannot be read just now: {error}")
        state = digest(files, [(run.run_id, run.status) for run in runs])
        if state == before.get("handled"):
            return dg.SkipReason(before.get("reason", "Nothing has changed."))
        context.update_cursor(json.dumps({"seen": files}))
        if files != before.get("seen"):
            return dg.SkipReason("Waiting for the files to stop changing.")
        if is_busy:
            return dg.SkipReason("Waiting for the current run, which may be loading these files.")
        reason = _reason_to_skip(locations, files, [run for run in runs if run.is_finished])
        context.update_cursor(json.dumps({"seen": files, "handled": state, "reason": reason or "A run is requested."}))
        if reason:
            return dg.SkipReason(reason)
        return dg.RunRequest(
            run_config={"resources": {RESOURCE: {"config": {"fetch": {"enabled": False}}}}},
            tags={OUT_FOLDER: str(locations.out), FILES: files},
        )

    return data_folder_changed


def _runs(context: dg.SensorEvaluationContext, locations: Locations) -> list[dg.DagsterRun]:
    """The latest runs on the output folder, newest first."""
    with suppress(dg.DagsterInvariantViolationError):  # a sensor that is called by hand may have no instance
        return list(
            context.instance.get_runs(dg.RunsFilter(tags={OUT_FOLDER: str(locations.out)}), limit=_RUNS_LOOKED_AT)
        )
    return []


def _reason_to_skip(locations: Locations, files: str, runs: list[dg.DagsterRun]) -> str:
    on_these_files = list(takewhile(lambda run: run.tags.get(FILES) == files, runs))
    tries = [run for run in on_these_files if "dagster/sensor_name" in run.tags]
    # After a broken file is restored the results are right again, but its assets still show as failed.
    has_failed = any(not run.is_success for run in (tries or runs[len(on_these_files) :])[:1])
    has_recovered = any(run.is_success and run.job_name == EVERYTHING for run in on_these_files)
    if (has_recovered or not has_failed) and _is_published(locations):
        return "These files are already published."
    if tries and tries[0].is_success:
        return "These files have had their run."
    if tries and tries[0].tags.get("dagster/failure_reason") == "STEP_FAILURE":
        return f"Run {tries[0].run_id[:8]} failed on these files. The next starts when one of them changes."
    if len(tries) >= _MOST_TRIES:
        return f"{len(tries)} runs on these files were cancelled or killed. Start the next by hand."
    return ""


def _is_published(locations: Locations) -> bool:
    with suppress(BankriskError), open_results(locations.database) as results:
        loaded = {row["source_file"]: row["sha256"] for row in results.rows("FROM input_files")}
        unread = {row["source"] for row in results.rows("SELECT source FROM data_issues WHERE source = subject")}
        present = {name_in(locations.data, path): path for path in list_files(locations.data)}
        new = present.keys() - loaded.keys() - {FICTIONAL_MARKER} - {name for name in unread if "/" not in name}
        return not new and all(name in present and file_digest(present[name]) == sha for name, sha in loaded.items())
    return False
