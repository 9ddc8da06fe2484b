"""Assembles the Dagster definitions."""

import dagster as dg

from bankrisk_dagster.engine.graph import all_steps
from bankrisk_dagster.defs import automation
from bankrisk_dagster.defs.downloads import download_assets
from bankrisk_dagster.defs.freshness import FRESHNESS_CHECKS
from bankrisk_dagster.defs.deliverables import PUBLISHING_ASSETS
from bankrisk_dagster.defs.resource import RESOURCE, pipeline_resource
from bankrisk_dagster.defs.tables import table_assets
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import load_settings


def build_definitions(locations: Locations) -> dg.Definitions:
    operations = load_settings(locations.config).operations
    return dg.Definitions(
        assets=[*download_assets(), *table_assets(all_steps()), *PUBLISHING_ASSETS],
        asset_checks=FRESHNESS_CHECKS,
        jobs=automation.jobs(all_steps()),
        schedules=automation.schedules(operations),
        sensors=[automation.folder_sensor(locations, operations)],
        resources={RESOURCE: pipeline_resource(locations)},
        # One process: DuckDB has a single writer, and the heavy steps use every core themselves.
        executor=dg.in_process_executor,
    )


@dg.definitions
def defs() -> dg.Definitions:
    return build_definitions(Locations.resolve())
