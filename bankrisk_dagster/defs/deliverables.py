"""The two files that a run delivers: the database and the report."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import dagster as dg

from bankrisk_dagster.defs.recording import unrecorded_rebuilds
from bankrisk_dagster.defs.resource import BankriskResource, as_failure
from bankrisk_dagster.defs.specs import source_link
from bankrisk_dagster.discovery import measure_files
from bankrisk_dagster.engine.fingerprints import code_digest, digest, file_digest
from bankrisk_dagster.engine.publish import publish
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.present.report.page import write_report


def _made_by(function: Callable[..., None], *files: Path) -> dict[str, Any]:
    """The code version and source link of an asset that `function` makes with the help of `files`."""
    return {
        "code_version": digest(code_digest(function.__module__), [file_digest(path) for path in files])[:16],
        "metadata": source_link(Path(function.__code__.co_filename), function.__code__.co_firstlineno),
    }


def _report_parts() -> list[Path]:
    shared = Path(write_report.__code__.co_filename).parent.rglob("*")
    parts = [*sorted(shared), *measure_files("report/*"), *measure_files("display.toml")]
    return [path for path in parts if path.suffix in (".js", ".css", ".html", ".sql", ".toml")]


@dg.asset(
    deps=["data_issues", "run_info"],
    group_name="outputs",
    kinds={"duckdb"},
    **_made_by(publish, *measure_files("*schema.toml")),
)
def published_database(context: dg.AssetExecutionContext, bankrisk: BankriskResource) -> Iterator[Any]:
    """`bankrisk.duckdb`: every table in one file, swapped in whole once all blocking checks have passed."""
    pipeline = bankrisk.pipeline
    with as_failure():
        publish(pipeline)
        yield from unrecorded_rebuilds(pipeline, context.instance)
    yield _delivered(pipeline.locations.database, pipeline.locations)


@dg.asset(deps=[published_database], group_name="outputs", kinds={"plotly"}, **_made_by(write_report, *_report_parts()))
def report_html(bankrisk: BankriskResource) -> dg.MaterializeResult:
    """`report.html`: the overview, the ranking and every bank's page, in one file that works offline."""
    pipeline = bankrisk.pipeline
    locations = pipeline.locations
    with as_failure():
        pipeline.attempt(lambda: write_report(locations.database, locations.report))
    pipeline.progress(f"published {locations.report.name}")
    return _delivered(locations.report, locations)


def _delivered(path: Path, locations: Locations) -> dg.MaterializeResult:
    return dg.MaterializeResult(
        metadata={
            "path": dg.MetadataValue.path(path),
            "megabytes": round(path.stat().st_size / 1e6, 1),
            "fictional": locations.fictional,
        }
    )


DELIVERABLES = [published_database, report_html]
