"""Each step as a Dagster asset with its checks."""

from collections.abc import Iterator, Sequence

import dagster as dg

from bankrisk_dagster.defs.downloads import download_checks, download_events, download_specs
from bankrisk_dagster.defs.previews import table_metadata
from bankrisk_dagster.defs.recording import check_result, input_tags, unrecorded_rebuilds
from bankrisk_dagster.defs.resource import BankriskResource, as_failure
from bankrisk_dagster.defs.specs import asset_specs, only_reads_files
from bankrisk_dagster.engine.checks import Check, checks_of
from bankrisk_dagster.engine.runner import Pipeline
from bankrisk_dagster.engine.steps import Step
from bankrisk_dagster.engine.storing import BrokenInvariant

Event = dg.MaterializeResult | dg.AssetCheckResult | dg.AssetMaterialization | dg.AssetCheckEvaluation


def table_assets(steps: Sequence[Step]) -> list[dg.AssetsDefinition]:
    loading = [step for step in steps if only_reads_files(step)]
    return [_data_folder_assets(loading), *(_step_asset(step) for step in steps if step not in loading)]


def _data_folder_assets(steps: Sequence[Step]) -> dg.AssetsDefinition:
    """The downloads and the raw tables.

    They share one op because Dagster skips any op whose parent was not materialized, and a download that is switched
    off materializes nothing. As the first op, it also stops a run on an unreadable file before the long steps start.
    """

    @dg.multi_asset(
        specs=[*download_specs(), *(asset_specs()[table] for step in steps for table in step.outputs)],
        check_specs=[*download_checks(), *(spec for step in steps for spec in _check_specs(step))],
        can_subset=True,
        op_tags={"dagster/priority": 1},
    )
    def load_data_folder(context: dg.AssetExecutionContext, bankrisk: BankriskResource) -> Iterator[Event]:
        yield from download_events(context, bankrisk.pipeline)
        for step in steps:
            yield from _step_events(step, context, bankrisk.pipeline)

    return load_data_folder


def _step_asset(step: Step) -> dg.AssetsDefinition:
    specs = [asset_specs()[table] for table in step.outputs]
    # The later such a step runs, the more of its work the helper has done.
    tags = {"dagster/priority": -1} if step.head_start else None

    @dg.multi_asset(name=step.name, specs=specs, check_specs=_check_specs(step), can_subset=True, op_tags=tags)
    def build(context: dg.AssetExecutionContext, bankrisk: BankriskResource) -> Iterator[Event]:
        yield from _step_events(step, context, bankrisk.pipeline)

    return build


def _checks(step: Step) -> list[Check]:
    return [check for table in step.outputs for check in checks_of(table)]


def _check_specs(step: Step) -> list[dg.AssetCheckSpec]:
    return [
        dg.AssetCheckSpec(check.name, asset=check.table, description=check.description, blocking=check.blocking)
        for check in _checks(step)
    ]


def _step_events(step: Step, context: dg.AssetExecutionContext, pipeline: Pipeline) -> Iterator[Event]:
    """Build a step if any of its tables or checks is selected, and report on all that this built."""
    tables = [table for table in step.outputs if dg.AssetKey(table) in context.selected_asset_keys]
    selected_checks = {(key.asset_key.path[0], key.name) for key in context.selected_asset_check_keys}
    checks = [check for check in _checks(step) if (check.table, check.name) in selected_checks]
    if pipeline.failure or not (tables or checks):
        return
    with as_failure():
        try:
            record = pipeline.build(step.outputs[0], reread=False)
        except Exception as error:
            yield from unrecorded_rebuilds(pipeline, context.instance)
            if isinstance(error, BrokenInvariant) and error.check in checks:
                yield check_result(error.check, error.count)
            raise
        parents_were_rebuilt = False
        for event in unrecorded_rebuilds(pipeline, context.instance, own=frozenset(tables)):
            parents_were_rebuilt = True
            yield event
        for table in tables:
            pipeline.recorded.add(table)
            yield dg.MaterializeResult(
                asset_key=table,
                metadata=table_metadata(pipeline, table),
                data_version=dg.DataVersion(pipeline.version(table)),
                # Dagster looked up the parents' versions before this op began.
                tags=input_tags(table, context.instance) if parents_were_rebuilt else None,
            )
    for check in checks:
        yield check_result(check, record.offending_rows[check.id])
