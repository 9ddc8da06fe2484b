"""The Dagster definitions, and the parts from which users can assemble their own."""

import dagster as dg

from bankrisk_dagster.defs.assembly import assemble
from bankrisk_dagster.defs.io_manager import TableIOManager, table_io_manager
from bankrisk_dagster.defs.resource import BankriskResource
from bankrisk_dagster.locations import Locations

__all__ = ["BankriskResource", "Locations", "TableIOManager", "build_definitions", "defs", "table_io_manager"]


def build_definitions(locations: Locations) -> dg.Definitions:
    return assemble(locations, BankriskResource)


@dg.definitions
def defs() -> dg.Definitions:
    return build_definitions(Locations.resolve())
