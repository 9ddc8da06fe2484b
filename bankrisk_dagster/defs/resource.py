"""The one resource: an open pipeline, whose settings the Launchpad can override."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import dagster as dg
from pydantic import BaseModel

from bankrisk_dagster.engine.graph import all_steps
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.engine.opening import open_pipeline
from bankrisk_dagster.engine.runner import Pipeline
from bankrisk_dagster.settings import Settings, load_settings, overridden, parse_settings

RESOURCE = "bankrisk"


def pipeline_resource(locations: Locations) -> dg.ResourceDefinition:
    @dg.resource(config_schema=_schema(Settings), description="The output folder, and settings over those in the file.")
    def pipeline(context: dg.InitResourceContext) -> Iterator[Pipeline]:
        with as_failure():
            # Read for each run, so that an edit reaches the next scheduled run without a restart.
            values = overridden(load_settings(locations.config), context.resource_config or {})
            with open_pipeline(all_steps(), locations, parse_settings(values, "run config"), wait=True) as opened:
                if context.log:
                    opened.progress = context.log.info
                yield opened

    return pipeline


def pipeline_of(context: dg.AssetExecutionContext | dg.AssetCheckExecutionContext) -> Pipeline:
    pipeline: Pipeline = getattr(context.resources, RESOURCE)
    return pipeline


@contextmanager
def as_failure() -> Iterator[None]:
    """Show our own errors in Dagster as their message alone."""
    try:
        yield
    except BankriskError as error:
        raise dg.Failure(str(error), allow_retries=False) from None


def _schema(model: type[BaseModel]) -> dict[str, dg.Field]:
    fields = {}
    for name, info in model.model_fields.items():
        default = info.get_default(call_default_factory=True)
        text = default.__doc__ if isinstance(default, BaseModel) else f"{info.description} Default: {default!r}."
        fields[name] = dg.Field(_config_type(info.annotation), is_required=False, description=text)
    return fields


def _config_type(annotation: Any) -> Any:
    """Only the shape: the settings model judges the values."""
    if get_origin(annotation) in (Union, UnionType):
        kinds = [kind for kind in get_args(annotation) if kind is not NoneType]
        return dg.Noneable(_config_type(kinds[0])) if len(kinds) == 1 else dg.Any
    if get_origin(annotation) is Literal or annotation is date:
        return str
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return dg.Shape(_schema(annotation))
    return annotation if annotation in (bool, int, float, str) else dg.Any
