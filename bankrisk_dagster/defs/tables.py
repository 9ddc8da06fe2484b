"""Each step as a Dagster asset with its checks."""

from collections.abc import Iterator, Mapping, Sequence

import dagster as dg

from bankrisk_dagster.engine import catalog
from bankrisk_dagster.defs.downloads import download_keys
from bankrisk_dagster.defs.previews import preview_metadata
from bankrisk_dagster.defs.resource import RESOURCE, as_failure, pipeline_of
from bankrisk_dagster.engine.checks import Check, checks_of
from bankrisk_dagster.engine.runner import BrokenInvariant
from bankrisk_dagster.engine.sql import column_lineage, described_columns
from bankrisk_dagster.engine.steps import Step

Event = dg.MaterializeResult | dg.AssetCheckResult


def table_assets(steps: Sequence[Step]) -> list[dg.AssetsDefinition]:
    inputs = {table: step.inputs for step in steps for table in step.outputs}
    return [_asset(step, _dependencies(step, inputs)) for step in steps]


def _dependencies(step: Step, inputs: Mapping[str, Sequence[str]]) -> list[str]:
    # A step that waits for every table is drawn from the last ones only, or the graph would be all edges.
    implied = {name for table in step.inputs for name in inputs[table]} if step.always else set()
    return [table for table in step.inputs if table not in implied] + download_keys(step.reads)


def _asset(step: Step, dependencies: Sequence[str]) -> dg.AssetsDefinition:
    checks = [check for table in step.outputs for check in checks_of(table)]

    @dg.multi_asset(
        name=step.name,
        specs=[_spec(catalog.tables()[table], step, dependencies) for table in step.outputs],
        check_specs=[
            dg.AssetCheckSpec(check.name, asset=check.table, description=check.description, blocking=check.blocking)
            for check in checks
        ],
        required_resource_keys={RESOURCE},
        can_subset=True,
        # Files first, so that an unreadable one stops the run before the long steps.
        op_tags={"dagster/priority": 1 if step.reads else 0},
    )
    def build(context: dg.AssetExecutionContext) -> Iterator[Event]:
        pipeline = pipeline_of(context)
        if pipeline.failure:
            return
        selected = [check for check in checks if _key(check) in context.selected_asset_check_keys]
        with as_failure():
            try:
                record = pipeline.build(step.outputs[0], reread=False)
            except BrokenInvariant as broken:
                if broken.check in selected:
                    yield _result(broken.check, broken.count)
                raise
            for key in sorted(context.selected_asset_keys):
                metadata = preview_metadata(pipeline, catalog.tables()[key.path[0]]) if pipeline.previews else {}
                yield dg.MaterializeResult(
                    asset_key=key,
                    metadata={"rebuilt": step.name in pipeline.built, **metadata},
                    data_version=dg.DataVersion(record.fingerprint),
                )
        for check in selected:
            yield _result(check, record.offending_rows[check.id])

    return build


def _spec(table: catalog.Table, step: Step, dependencies: Sequence[str]) -> dg.AssetSpec:
    texts = described_columns(table, step.sql)
    columns = [dg.TableColumn(column.name, column.type, texts[column.name]) for column in table.columns]
    metadata: dict[str, object] = {"dagster/column_schema": dg.TableSchema(columns)}
    paragraphs = [table.description]
    if table.formula:
        paragraphs.append(f"```\n{table.formula}\n```")
    if step.sql:
        paragraphs.append(f"```sql\n{step.sql}```")
        metadata["dagster/column_lineage"] = dg.TableColumnLineage(
            {
                name: [dg.TableColumnDep(dg.AssetKey(source), column) for source, column in sources]
                for name, sources in column_lineage(step.sql).items()
            }
        )
    return dg.AssetSpec(
        table.name,
        deps=dependencies,
        description="\n\n".join(paragraphs),
        group_name=table.group,
        kinds={"duckdb", "sql" if step.sql else "python"},
        metadata=metadata,
        skippable=True,
    )


def _key(check: Check) -> dg.AssetCheckKey:
    return dg.AssetCheckKey(dg.AssetKey(check.table), check.name)


def _result(check: Check, offending_rows: int) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        asset_key=check.table,
        check_name=check.name,
        passed=offending_rows == 0,
        severity=dg.AssetCheckSeverity.ERROR if check.blocking else dg.AssetCheckSeverity.WARN,
        metadata={"offending_rows": offending_rows},
        description=None if check.blocking or not offending_rows else "Each finding is a row of data_issues.",
    )
