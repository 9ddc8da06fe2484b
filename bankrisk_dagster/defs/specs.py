"""What Dagster knows of each table before any run: its description, columns, lineage, code version and source."""

import warnings
from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import cache
from pathlib import Path

import dagster as dg

from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.build.runner import code_version
from bankrisk_dagster.engine.build.sql import column_lineage, described_columns
from bankrisk_dagster.engine.build.steps import Step
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.ingest.download import SOURCES

# A long weekend passes without a warning for what the daily schedule updates, and a week for the weekly one's.
DAILY = dg.FreshnessPolicy.time_window(warn_window=timedelta(days=4), fail_window=timedelta(days=8))
WEEKLY = dg.FreshnessPolicy.time_window(warn_window=timedelta(days=8), fail_window=timedelta(days=15))


def download_key(source: str) -> str:
    return f"download_{source}"


def download_keys(parts: Sequence[str]) -> list[str]:
    return [download_key(name) for name, source in SOURCES.items() if source.part in parts]


def sources_of(step: Step) -> list[str]:
    """The downloads that fill a raw table's folders. The firm list, which two steps read, belongs to `firms`."""
    return [
        name
        for name, source in SOURCES.items()
        if source.part in step.reads and (name == "firms") == (step.name == "firms")
    ]


def source_link(path: Path, line: int = 1) -> dict[str, object]:
    """Metadata for the "Open in editor" link on an asset's page."""
    with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):
        reference = dg.LocalFileCodeReference(file_path=str(path), line_number=line)
        return {"dagster/code_references": dg.CodeReferencesMetadataValue(code_references=[reference])}


@cache
def asset_specs() -> dict[str, dg.AssetSpec]:
    inputs = {table: step.inputs for step in all_steps() for table in step.outputs}
    return {
        table: _spec(catalog.tables()[table], step, _dependencies(step, inputs))
        for step in all_steps()
        for table in step.outputs
    }


@cache
def upstream_steps(name: str) -> tuple[Step, ...]:
    """A step and all those that it rests on."""
    (step,) = (step for step in all_steps() if step.name == name)
    parents = [parent.name for parent in all_steps() if set(parent.outputs) & set(step.inputs)]
    return (step, *{one.name: one for parent in parents for one in upstream_steps(parent)}.values())


def _freshness_policy(table: catalog.Table) -> dg.FreshnessPolicy | None:
    if table.role != "result" and table.name not in ("prices", "filers"):
        return None
    return DAILY if table.time_column == "date" else WEEKLY


def _dependencies(step: Step, inputs: Mapping[str, Sequence[str]]) -> list[str]:
    if step.reads:
        return [*map(download_key, sources_of(step)), *step.inputs]
    # A step that waits for every table depends only on the last ones, so that the graph stays readable.
    implied = {name for table in step.inputs for name in inputs[table]} if step.always else set()
    return [table for table in step.inputs if table not in implied]


def _spec(table: catalog.Table, step: Step, dependencies: Sequence[str]) -> dg.AssetSpec:
    texts = described_columns(table, step.sql)
    columns = [dg.TableColumn(column.name, column.type, texts[column.name]) for column in table.columns]
    metadata = {"dagster/column_schema": dg.TableSchema(columns), **source_link(step.source, step.line)}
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
        group_name=table.measure,
        tags={"role": table.role},
        freshness_policy=_freshness_policy(table),
        kinds={"duckdb", "sql" if step.sql else "python"},
        metadata=metadata,
        code_version=code_version(step),
        skippable=True,
    )
