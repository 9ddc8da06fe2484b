"""Tells Dagster of the tables that a run rebuilt without being asked to.

An asset is always built on current inputs, so selecting one can rebuild its stale parents. Those get a
materialization too, with the versions from which Dagster works out what is stale.
"""

from collections.abc import Iterator

import dagster as dg

from bankrisk_dagster.defs.previews import table_metadata
from bankrisk_dagster.defs.specs import asset_specs
from bankrisk_dagster.engine.checks import Check, checks_of
from bankrisk_dagster.engine.runner import Pipeline


def unrecorded_rebuilds(
    pipeline: Pipeline, instance: dg.DagsterInstance, own: frozenset[str] = frozenset()
) -> Iterator[dg.AssetMaterialization | dg.AssetCheckEvaluation]:
    """Events for each rebuilt table that has none yet, parents first. `own` are those that the caller materializes."""
    rebuilt = [table for step in pipeline.built for table in pipeline.step_named[step].outputs]
    for table in (table for table in rebuilt if table not in pipeline.recorded and table not in own):
        pipeline.recorded.add(table)
        record, spec = pipeline.current(table), asset_specs()[table]
        versions = {"dagster/data_version": pipeline.version(table), "dagster/code_version": str(spec.code_version)}
        yield dg.AssetMaterialization(
            table,
            description="Rebuilt because a selected asset needed it.",
            metadata=table_metadata(pipeline, table),
            tags={**versions, "dagster/data_version_is_user_provided": "true", **input_tags(table, instance)},
        )
        for check in checks_of(table):
            result = check_result(check, record.offending_rows[check.id])
            yield dg.AssetCheckEvaluation(
                spec.key, check.name, result.passed, result.metadata, None, result.severity, result.description
            )


def report_rebuilds(pipeline: Pipeline, instance: dg.DagsterInstance) -> None:
    """Record those events from outside an asset, where they cannot be yielded."""
    for event in unrecorded_rebuilds(pipeline, instance):
        instance.report_runless_asset_event(event)


def input_tags(table: str, instance: dg.DagsterInstance) -> dict[str, str]:
    """The latest materialization of each of a table's parents, as the tags in which Dagster keeps provenance."""
    parents = [dependency.asset_key for dependency in asset_specs()[table].deps]
    latest = {
        r.asset_entry.asset_key: r.asset_entry.last_materialization_record for r in instance.get_asset_records(parents)
    }
    tags = {}
    for parent in parents:
        name, event = parent.to_user_string(), latest.get(parent)
        version = (event.asset_materialization.tags or {}) if event and event.asset_materialization else {}
        tags[f"dagster/input_data_version/{name}"] = version.get("dagster/data_version", "INITIAL")
        tags[f"dagster/input_event_pointer/{name}"] = str(event.storage_id) if event else "NULL"
    return tags


def check_result(check: Check, offending_rows: int) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        asset_key=check.table,
        check_name=check.name,
        passed=offending_rows == 0,
        severity=dg.AssetCheckSeverity.ERROR if check.blocking else dg.AssetCheckSeverity.WARN,
        metadata={"offending_rows": offending_rows},
        description=None if check.blocking or not offending_rows else "Each finding is a row of data_issues.",
    )
