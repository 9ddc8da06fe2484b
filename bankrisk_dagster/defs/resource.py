"""The resource that all assets share: the folders of a run, its settings, and the open pipeline."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Self

import dagster as dg
from pydantic import PrivateAttr, create_model

from bankrisk_dagster.defs.open_history import kept_open
from bankrisk_dagster.defs.run_config import given_values, optional_fields
from bankrisk_dagster.engine.graph import all_steps
from bankrisk_dagster.engine.helper_process import waiting_helper
from bankrisk_dagster.engine.opening import open_pipeline
from bankrisk_dagster.engine.runner import Pipeline
from bankrisk_dagster.engine.working_ahead import working_ahead
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import Settings, load_settings, overridden, parse_settings

RESOURCE = "bankrisk"

if TYPE_CHECKING:
    _Overrides = dg.ConfigurableResource
else:
    _Overrides = create_model("SettingOverrides", __base__=dg.ConfigurableResource, **optional_fields(Settings))


class BankriskResource(_Overrides):
    """The folders of a run. Each further field overrides a section of the settings file for that run."""

    data_folder: str
    out_folder: str
    settings_file: str | None = None

    _pipeline: Pipeline = PrivateAttr()

    @classmethod
    def at(cls, locations: Locations) -> Self:
        """The resource for these folders. They are made defaults, as run config replaces an instance's values."""
        defaults: dict[str, Any] = {
            "data_folder": (str, str(locations.data)),
            "out_folder": (str, str(locations.out)),
            "settings_file": (str | None, str(locations.config) if locations.config else None),
        }
        return create_model(cls.__name__, __base__=cls, __doc__=cls.__doc__, **defaults)()  # type: ignore[call-arg]

    @classmethod
    def around(cls, pipeline: Pipeline) -> dg.ResourceDefinition:
        """The resource for a caller that has already opened the pipeline, as `bankrisk run` has."""
        resource = cls.at(pipeline.locations)
        resource._pipeline = pipeline
        return dg.ResourceDefinition.hardcoded_resource(resource)

    @property
    def pipeline(self) -> Pipeline:
        """The open pipeline. It exists only during a run."""
        return self._pipeline

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        locations = Locations.resolve(self.data_folder, self.out_folder, self.settings_file)
        run_config = context.run.run_config if context.run else {}
        typed_in = (run_config.get("resources") or {}).get(RESOURCE, {}).get("config") or {}  # type: ignore[attr-defined]
        with as_failure():
            # The file is read for each run, so that an edit reaches the next scheduled run without a restart.
            values = overridden(load_settings(locations.config), given_values(Settings, self.model_dump(), typed_in))
            settings = parse_settings(values, "run config")
            with (
                open_pipeline(all_steps(), locations, settings, wait=True) as pipeline,
                waiting_helper(locations) as helper,
                working_ahead(pipeline, helper),
                kept_open(context.instance),
            ):
                if context.log:
                    pipeline.progress = context.log.info
                self._pipeline = pipeline
                yield self


@contextmanager
def as_failure() -> Iterator[None]:
    """Show our own errors in Dagster as their message alone."""
    try:
        yield
    except BankriskError as error:
        raise dg.Failure(str(error), allow_retries=False) from None
