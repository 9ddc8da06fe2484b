"""What Dagster knows of each table before any run: its description, columns, lineage, code version and source."""

import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import dagster as dg

from bankrisk_dagster.engine import catalog
from bankrisk_dagster.engine.graph import all_steps
from bankrisk_dagster.engine.runner import code_version
from bankrisk_dagster.engine.sql import column_lineage, described_columns
from bankrisk_dagster.engine.steps import Step
from bankrisk_dagster.ingest.download import SOURCES


def download_key(source: str) -> str:
    return f"download_{source}"


def download_keys(parts: Sequence[str]) -> list[str]:
    return [download_key(name) for name, source in SOURCES.items() if source.part in parts]


def only_reads_files(step: Step) -> bool:
    return bool(step.reads) and not step.inputs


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


def _dependencies(step: Step, inputs: Mapping[str, Sequence[str]]) -> list[str]:
    if only_reads_files(step):
        return download_keys(step.reads)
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
        group_name=table.group,
        kinds={"duckdb", "sql" if step.sql else "python"},
        metadata=metadata,
        code_version=code_version(step),
        skippable=True,
    )
