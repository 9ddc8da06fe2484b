"""The two files that a run delivers: the database and the report."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import dagster as dg

from bankrisk_dagster.defs.resource import BankriskResource
from bankrisk_dagster.defs.specs import WEEKLY, source_link
from bankrisk_dagster.discovery import measure_files
from bankrisk_dagster.engine.fingerprints import code_digest, digest, file_digest
from bankrisk_dagster.engine.publish.results import open_results
from bankrisk_dagster.engine.publish.writing import publish
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.present.report.page import can_be_reported, write_report


def _made_by(function: Callable[..., None], *files: Path) -> dict[str, Any]:
    """What Dagster knows of an output that `function` makes with the help of `files`."""
    return {
        "group_name": "outputs",
        "tags": {"role": "result"},
        "freshness_policy": WEEKLY,
        "code_version": digest(code_digest(function.__module__), [file_digest(path) for path in files])[:16],
        "metadata": source_link(Path(function.__code__.co_filename), function.__code__.co_firstlineno),
    }


def _report_parts() -> list[Path]:
    shared = Path(write_report.__code__.co_filename).parent.rglob("*")
    parts = [*sorted(shared), *measure_files("report/**/*"), *measure_files("display.toml")]
    return [path for path in parts if path.suffix in (".js", ".css", ".html", ".sql", ".toml")]


def _results() -> str:
    results = [table for table in catalog.tables().values() if table.role == "result"]
    return "\n".join(f"- [{table.name}](/assets/{table.name}): {table.description}" for table in results)


@dg.asset(
    deps=["data_issues", "run_info"],
    description=(
        "`bankrisk.duckdb`: every table in one file, swapped in whole once all blocking checks have passed. "
        f"Its main results:\n\n{_results()}"
    ),
    kinds={"duckdb"},
    **_made_by(publish, *catalog.schema_files()),
)
def published_database(bankrisk: BankriskResource) -> Iterator[Any]:
    with bankrisk.plain_failures():
        *rebuilt, own = publishing_events(bankrisk)
    yield from rebuilt
    yield dg.MaterializeResult(metadata=own.metadata)


@dg.asset(deps=[published_database], kinds={"plotly"}, **_made_by(write_report, *_report_parts()))
def report_html(bankrisk: BankriskResource) -> Iterator[Any]:
    """`report.html`: screens, stress tests and a memo on every bank, offline. More history is in `report_files/`."""
    with bankrisk.plain_failures():
        if not can_be_reported(bankrisk.pipeline.locations.database):
            yield from publishing_events(bankrisk)
        yield dg.MaterializeResult(metadata=reporting_event(bankrisk).metadata)


def publishing_events(bankrisk: BankriskResource) -> Iterator[Any]:
    """Publish. The last event is that of the database, and those before it are of the tables that it needed."""
    pipeline = bankrisk.pipeline
    publish(pipeline)
    yield from bankrisk.recorder.rebuilds()
    yield _delivered("published_database", pipeline.locations.database)


def reporting_event(bankrisk: BankriskResource) -> dg.AssetMaterialization:
    pipeline, locations = bankrisk.pipeline, bankrisk.pipeline.locations
    pipeline.attempt(lambda: write_report(locations.database, locations.report))
    pipeline.reporter.note(f"published {locations.report.name}")
    return _delivered("report_html", locations.report, locations.database)


def _delivered(asset: str, path: Path, database: Path | None = None) -> dg.AssetMaterialization:
    with open_results(database or path) as results:
        metadata = {
            "path": dg.MetadataValue.path(path),
            "megabytes": round(path.stat().st_size / 1e6, 1),
            "fictional": results.info["fictional"],
            "figures built at": f"{results.info['built_at']} UTC",
            "settings": dg.MetadataValue.json(results.settings),
        }
    return dg.AssetMaterialization(asset, metadata=metadata)


DELIVERABLES = [published_database, report_html]
