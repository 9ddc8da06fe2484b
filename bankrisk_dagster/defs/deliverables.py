"""The two files that a run delivers."""

from pathlib import Path

import dagster as dg

from bankrisk_dagster.defs.resource import RESOURCE, as_failure, pipeline_of
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.engine.publish import publish
from bankrisk_dagster.present.report.page import write_report


@dg.asset(deps=["data_issues", "run_info"], group_name="outputs", kinds={"duckdb"}, required_resource_keys={RESOURCE})
def published_database(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
    """`bankrisk.duckdb`: every table in one file, swapped in whole once all blocking checks have passed."""
    pipeline = pipeline_of(context)
    with as_failure():
        publish(pipeline)
    return _delivered(pipeline.locations.database, pipeline.locations)


@dg.asset(deps=[published_database], group_name="outputs", kinds={"plotly"}, required_resource_keys={RESOURCE})
def report_html(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
    """`report.html`: the overview, the ranking and every bank's view, in one file that works offline."""
    pipeline = pipeline_of(context)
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


PUBLISHING_ASSETS = [published_database, report_html]
