"""Gives a user's own asset any of bankrisk's tables as a parameter of that name."""

from typing import Any

import dagster as dg
import duckdb
import pandas as pd

from bankrisk_dagster.defs.previews import frame_metadata
from bankrisk_dagster.defs.resource import RESOURCE, BankriskResource
from bankrisk_dagster.engine.schema import catalog


class TableIOManager(dg.IOManager):
    """Loads a table as this run built it: a pandas frame, or a `duckdb.DuckDBPyRelation` where annotated so.

    It leaves all other assets, which are the user's, to `others`.
    """

    def __init__(self, bankrisk: BankriskResource, others: dg.IOManager) -> None:
        self._bankrisk, self._others = bankrisk, others

    def load_input(self, context: dg.InputContext) -> Any:
        table = catalog.tables().get(context.asset_key.to_user_string()) if context.has_asset_key else None
        if table is None:
            return self._others.load_input(context)
        pipeline = self._bankrisk.pipeline
        with self._bankrisk.plain_failures():
            pipeline.build(table.name)
            self._bankrisk.recorder.report_rebuilds()
        if context.dagster_type.typing_type is duckdb.DuckDBPyRelation:
            return pipeline.warehouse.connection.table(table.name)
        return pipeline.warehouse.frame(table)

    def handle_output(self, context: dg.OutputContext, obj: Any) -> None:
        self._others.handle_output(context, obj)
        if isinstance(obj, pd.DataFrame | pd.Series):
            shown = frame_metadata(pd.DataFrame(obj))
            context.add_output_metadata(
                {key: shown[key] for key in shown if key not in (context.output_metadata or {})}
            )


@dg.io_manager(required_resource_keys={RESOURCE})
def table_io_manager(context: dg.InitResourceContext) -> TableIOManager:
    """Loads bankrisk's tables for your assets, and keeps what those return as pickle files in `OUT/assets`."""
    bankrisk: BankriskResource = getattr(context.resources, RESOURCE)
    folder = bankrisk.pipeline.locations.out / "assets"
    return TableIOManager(bankrisk, dg.FilesystemIOManager(base_dir=str(folder)).create_io_manager(context))
