"""Each step as a Dagster asset with its checks."""

from collections.abc import Iterator, Sequence
from itertools import chain

import dagster as dg

from bankrisk_dagster.defs.downloads import download_check, download_events, download_spec
from bankrisk_dagster.defs.input_checks import input_check_results, input_check_specs
from bankrisk_dagster.defs.recording import check_evaluation, check_key
from bankrisk_dagster.defs.resource import BankriskResource
from bankrisk_dagster.defs.specs import asset_specs, sources_of, upstream_steps
from bankrisk_dagster.engine.build.checks import Check, checks_of
from bankrisk_dagster.engine.build.steps import Step
from bankrisk_dagster.engine.build.storing import BrokenInvariant
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.download import SOURCES

Event = dg.MaterializeResult | dg.AssetCheckResult | dg.AssetMaterialization | dg.AssetCheckEvaluation


def table_assets(steps: Sequence[Step]) -> list[dg.AssetsDefinition]:
    """Each op costs events, so steps that rest on the same files share one. A broken file still fails only its own."""
    ops: dict[object, list[Step]] = {}
    for step in sorted(steps, key=lambda step: len(upstream_steps(step.name))):
        readers = frozenset(one.name for one in upstream_steps(step.name) if one.reads)
        ops.setdefault("always" if step.always else step.name if step.reads else readers, []).append(step)
    return [_op("describe_run" if key == "always" else _name(own), own) for key, own in ops.items()]


def _name(steps: Sequence[Step]) -> str:
    """That of its first result, if it has one."""
    first = min(steps, key=lambda step: catalog.tables()[step.outputs[0]].role != "result")
    return first.name + ("_and_others" if steps[1:] else "")


def _op(name: str, steps: Sequence[Step]) -> dg.AssetsDefinition:
    """A raw table's downloads are in its op: Dagster would skip an op that waited for a download which is off."""
    tables, sources = [table for step in steps for table in step.outputs], sources_of(steps[0])
    # Some downloads use the files of others, so they go in the order of `SOURCES`, and before any other step.
    priority = len(SOURCES) - list(SOURCES).index(sources[0]) if sources else 0

    @dg.multi_asset(
        name=name,
        specs=[*map(download_spec, sources), *(asset_specs()[table] for table in tables)],
        check_specs=[*map(download_check, sources), *input_check_specs(tables), *chain(*map(_check_specs, steps))],
        can_subset=True,
        op_tags={"dagster/priority": priority},
    )
    def build(context: dg.AssetExecutionContext, bankrisk: BankriskResource) -> Iterator[Event]:
        with bankrisk.plain_failures():
            yield from download_events(sources, context, bankrisk.pipeline)
        failures: dict[str, dg.Failure] = {}
        for step in steps:
            try:
                if not any(one.name in failures for one in upstream_steps(step.name)):
                    yield from _step_events(step, context, bankrisk)
            except dg.Failure as failure:
                failures[step.name] = failure
        if failures:
            raise next(iter(failures.values()))
        yield from input_check_results(tables, context, bankrisk)

    return build


def _checks(step: Step) -> list[Check]:
    return [check for table in step.outputs for check in checks_of(table)]


def _check_specs(step: Step) -> list[dg.AssetCheckSpec]:
    return [
        dg.AssetCheckSpec(check.name, asset=check.table, description=check.description, blocking=check.blocking)
        for check in _checks(step)
    ]


def _step_events(step: Step, context: dg.AssetExecutionContext, bankrisk: BankriskResource) -> Iterator[Event]:
    """Build a step if any of its tables or checks is selected, and report on all that this built."""
    tables = [table for table in step.outputs if dg.AssetKey(table) in context.selected_asset_keys]
    selected = [check for check in _checks(step) if check_key(check) in context.selected_asset_check_keys]
    if not (tables or selected):
        return
    recorder = bankrisk.recorder
    with bankrisk.plain_failures():
        try:
            record = bankrisk.pipeline.build(step.outputs[0])
        except BankriskError as error:
            bankrisk.pipeline.reporter.warn(f"{step.outputs[0]} failed; what does not rest on it goes on. {error}")
            yield from recorder.rebuilds()
            if isinstance(error, BrokenInvariant):
                yield check_evaluation(error.check, error.count)
            raise
        with_parents = False
        for event in recorder.rebuilds(but=tables):
            with_parents = True
            yield event
        for table in tables:
            yield from recorder.materialized(table, with_parents)
    for check in _checks(step):
        found = check_evaluation(check, record.offending_rows[check.id])
        if check in selected:
            yield dg.AssetCheckResult(
                asset_key=found.asset_key,
                check_name=found.check_name,
                passed=found.passed,
                severity=found.severity,
                metadata=found.metadata,
                description=found.description,
            )
        elif check.table in tables and recorder.last_failed(check):
            yield found
