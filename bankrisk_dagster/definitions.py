"""The Dagster definitions, and the parts from which users can assemble their own."""

import dagster as dg

from bankrisk_dagster.defs import automation
from bankrisk_dagster.defs.deliverables import DELIVERABLES
from bankrisk_dagster.defs.freshness import FRESHNESS_CHECKS
from bankrisk_dagster.defs.io_manager import TableIOManager, table_io_manager
from bankrisk_dagster.defs.resource import RESOURCE, BankriskResource
from bankrisk_dagster.defs.tables import table_assets
from bankrisk_dagster.defs.user_assets import load_user_definitions
from bankrisk_dagster.engine.graph import all_steps
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import load_settings

__all__ = ["BankriskResource", "Locations", "TableIOManager", "build_definitions", "defs", "table_io_manager"]


def build_definitions(locations: Locations) -> dg.Definitions:
    operations = load_settings(locations.config).operations
    definitions = dg.Definitions(
        assets=[*table_assets(all_steps()), *DELIVERABLES],
        asset_checks=FRESHNESS_CHECKS,
        jobs=automation.jobs(all_steps()),
        schedules=automation.schedules(operations),
        sensors=[automation.folder_sensor(locations, operations)],
        resources={RESOURCE: BankriskResource.at(locations), "io_manager": table_io_manager},
        # One process: DuckDB has a single writer, and the heavy steps use every core themselves.
        executor=dg.in_process_executor,
    )
    return (
        dg.Definitions.merge(definitions, load_user_definitions(locations.assets)) if locations.assets else definitions
    )


@dg.definitions
def defs() -> dg.Definitions:
    return build_definitions(Locations.resolve())
