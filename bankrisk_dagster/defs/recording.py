"""What Dagster is told of a table: its versions, the settings and files that made it, and whether it is published.

An asset is always built on current inputs, so selecting one can rebuild its stale parents. Those get a
materialization too, with the versions from which Dagster works out what is stale.
"""

import json
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any

import dagster as dg

from bankrisk_dagster.defs.filing_quarters import QUARTER_JOB, quarter_events
from bankrisk_dagster.defs.previews import preview_metadata, preview_version
from bankrisk_dagster.defs.run_config import by_dotted_name
from bankrisk_dagster.defs.specs import asset_specs, upstream_steps
from bankrisk_dagster.engine.build.checks import Check, checks_of
from bankrisk_dagster.engine.build.runner import Pipeline, bearing_on
from bankrisk_dagster.engine.publish.manifest import Manifest
from bankrisk_dagster.engine.schema import catalog

_PREVIEW_TAG = "bankrisk/preview_version"
_PREVIEW_KEYS = ("dagster/row_count", "data", "empty", "chart", "preview")
_MOST_FILES_LISTED = 500


class Recorder:
    """Makes one run's events."""

    def __init__(self, pipeline: Pipeline, instance: dg.DagsterInstance | None, run: dg.DagsterRun | None) -> None:
        self._pipeline, self._run, self._instance = pipeline, run, instance or dg.DagsterInstance.ephemeral()
        self._settings, self._manifest = by_dotted_name(pipeline.settings), Manifest.of(pipeline.locations)
        self._recorded: set[str] = set()
        self._warned: set[str] = set()

    def materialized(self, table: str, with_parents: bool) -> Iterator[dg.MaterializeResult | dg.AssetMaterialization]:
        """The events of a selected table. `with_parents` says that this op has just recorded some of its parents."""
        metadata, tags = self._described(table)
        yield dg.MaterializeResult(
            asset_key=table,
            metadata=metadata,
            data_version=dg.DataVersion(self._pipeline.version(table)),
            # Dagster looked up the parents' versions before this op began.
            tags=tags | (self._input_tags(table) if with_parents else {}),
        )
        yield from self._partitions_of(table)

    def rebuilds(self, but: Collection[str] = ()) -> Iterator[dg.AssetMaterialization | dg.AssetCheckEvaluation]:
        """Events for each rebuilt table that has none yet, parents first."""
        pipeline = self._pipeline
        rebuilt = [table for step in pipeline.built for table in pipeline.step_named[step].outputs]
        for table in (table for table in rebuilt if table not in self._recorded and table not in but):
            metadata, tags = self._described(table)
            tags["dagster/data_version"] = pipeline.version(table)
            tags["dagster/code_version"] = str(asset_specs()[table].code_version)
            yield dg.AssetMaterialization(
                table,
                description="Rebuilt because the run needed it.",
                metadata=metadata,
                tags={**tags, "dagster/data_version_is_user_provided": "true", **self._input_tags(table)},
            )
            yield from self._partitions_of(table)
            for check in checks_of(table):
                if not check.is_of_schema or self.last_failed(check):
                    yield check_evaluation(check, pipeline.build(table).offending_rows[check.id])

    def report_rebuilds(self) -> None:
        """Record those events from outside an asset, where they cannot be yielded."""
        for event in self.rebuilds():
            self._instance.report_runless_asset_event(event)

    def last_failed(self, check: Check) -> bool:
        return check_key(check) in self._failed_checks

    @cached_property
    def _failed_checks(self) -> set[dg.AssetCheckKey]:
        keys = [check_key(check) for table in catalog.tables() for check in checks_of(table) if check.is_of_schema]
        latest = self._instance.event_log_storage.get_latest_asset_check_execution_by_key(keys)
        return {key for key, execution in latest.items() if execution.status.value == "FAILED"}

    def _partitions_of(self, table: str) -> Iterator[dg.AssetMaterialization]:
        if table == "filers":
            asked = self._run.tags.get("dagster/partition") if self._run else None
            yield from quarter_events(self._pipeline, self._instance, asked)

    def _described(self, table: str) -> tuple[dict[str, Any], dict[str, str]]:
        pipeline, step = self._pipeline, self._pipeline.step_of[table]
        self._recorded.add(table)
        settings = bearing_on({name for one in upstream_steps(step.name) for name in one.settings}, self._settings)
        metadata: dict[str, Any] = {"rebuilt": step.name in pipeline.built, "published": self._publication(table)}
        if overrides := {name: value for name, value in pipeline.options.overrides.items() if name in settings}:
            metadata["overrides"] = _listed(overrides)
            if not self._publishes:
                self._warn(f"{_listed(overrides)} will not reach bankrisk.duckdb: published_database is not selected")
        if replaced := self._replaced_overrides(step.name):
            metadata["replaced overrides"] = _listed(replaced)
        metadata["settings"] = dg.MetadataValue.json(settings)
        if step.reads:
            files = list(pipeline.build(table).files)
            metadata |= {"file count": len(files), "files": dg.MetadataValue.json(files[:_MOST_FILES_LISTED])}
        version = preview_version(pipeline, table, settings)
        return metadata | self._preview(table, version), {_PREVIEW_TAG: version}

    def _preview(self, table: str, version: str) -> dict[str, Any]:
        """A chart takes longer than most steps, so an unchanged table keeps its last one."""
        last = self._latest([dg.AssetKey(table)]).get(dg.AssetKey(table))
        if last and last.asset_materialization and (last.asset_materialization.tags or {}).get(_PREVIEW_TAG) == version:
            return {key: value for key, value in last.asset_materialization.metadata.items() if key in _PREVIEW_KEYS}
        return preview_metadata(self._pipeline, catalog.tables()[table])

    def _publication(self, table: str) -> str:
        if not catalog.tables()[table].published:
            return "Never: it is a working table."
        if self._manifest and self._manifest.contents.get(table) == self._pipeline.content(table):
            return "Yes: bankrisk.duckdb holds these rows."
        if self._publishes:
            return "When this run succeeds."
        return "No. Select published_database too, to put these rows into bankrisk.duckdb."

    @cached_property
    def _publishes(self) -> bool:
        if not self._run or not self._run.execution_plan_snapshot_id:
            return False
        plan = self._instance.get_execution_plan_snapshot(self._run.execution_plan_snapshot_id)
        return self._run.job_name == QUARTER_JOB or "published_database" in plan.step_keys_to_execute

    def _replaced_overrides(self, step: str) -> dict[str, Any]:
        before = last.overrides if (last := self._pipeline.built.get(step)) else {}
        replaced = {name: value for name, value in before.items() if self._settings.get(name) != value}
        for name, value in replaced.items():
            self._warn(
                f"this run replaces the override {_listed({name: value})} with {json.dumps(self._settings.get(name))}. "
                "To keep a setting, put it into the settings file"
            )
        return replaced

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self._pipeline.reporter.warn(message)

    def _latest(self, keys: list[dg.AssetKey]) -> dict[dg.AssetKey, dg.EventLogRecord | None]:
        entries = [record.asset_entry for record in self._instance.get_asset_records(keys)]
        return {entry.asset_key: entry.last_materialization_record for entry in entries}

    def _input_tags(self, table: str) -> dict[str, str]:
        """The latest materialization of each of a table's parents, as the tags in which Dagster keeps provenance."""
        parents = [dependency.asset_key for dependency in asset_specs()[table].deps]
        latest, tags = self._latest(parents), {}
        for parent in parents:
            name, event = parent.to_user_string(), latest.get(parent)
            version = (event.asset_materialization.tags or {}) if event and event.asset_materialization else {}
            tags[f"dagster/input_data_version/{name}"] = version.get("dagster/data_version", "INITIAL")
            tags[f"dagster/input_event_pointer/{name}"] = str(event.storage_id) if event else "NULL"
        return tags


def _listed(settings: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {json.dumps(value)}" for name, value in settings.items())


def check_key(check: Check) -> dg.AssetCheckKey:
    return dg.AssetCheckKey(dg.AssetKey(check.table), check.name)


def check_evaluation(check: Check, offending_rows: int) -> dg.AssetCheckEvaluation:
    return dg.AssetCheckEvaluation(
        dg.AssetKey(check.table),
        check.name,
        passed=offending_rows == 0,
        severity=dg.AssetCheckSeverity.ERROR if check.blocking else dg.AssetCheckSeverity.WARN,
        metadata={"offending_rows": offending_rows},
        description=None if check.blocking or not offending_rows else "Each finding is a row of data_issues.",
    )
