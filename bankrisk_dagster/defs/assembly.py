"""Puts the assets, jobs, schedules and sensors together."""

import dagster as dg

from bankrisk_dagster.defs.dead_runs import dead_runs
from bankrisk_dagster.defs.deliverables import DELIVERABLES
from bankrisk_dagster.defs.filing_quarters import filing_quarters
from bankrisk_dagster.defs.folder_sensor import folder_sensor
from bankrisk_dagster.defs.io_manager import table_io_manager
from bankrisk_dagster.defs.jobs import jobs, schedules
from bankrisk_dagster.defs.quarter_job import update_quarter
from bankrisk_dagster.defs.resource import RESOURCE, BankriskResource
from bankrisk_dagster.defs.tables import table_assets
from bankrisk_dagster.defs.user_assets import load_user_definitions
from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import load_settings


def assemble(locations: Locations, resource: type[BankriskResource]) -> dg.Definitions:
    operations = load_settings(locations.config).operations
    definitions = dg.Definitions(
        assets=[*table_assets(all_steps()), filing_quarters, *DELIVERABLES],
        jobs=[*jobs(all_steps()), update_quarter],
        schedules=schedules(operations),
        sensors=[folder_sensor(locations, operations), dead_runs],
        resources={RESOURCE: resource.at(locations), "io_manager": table_io_manager},
        # One process: DuckDB has a single writer, and the heavy steps use every core themselves.
        executor=dg.in_process_executor,
    )
    return (
        dg.Definitions.merge(definitions, load_user_definitions(locations.assets)) if locations.assets else definitions
    )
