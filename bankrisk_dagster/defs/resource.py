"""The resource that all assets share. It opens every run: the command line's, the UI's and the schedules'."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING, Any, Self

import dagster as dg
from pydantic import PrivateAttr, create_model

from bankrisk_dagster.defs.dead_runs import end_dead_runs, shown_alive
from bankrisk_dagster.defs.jobs import PARTS_OF_JOB
from bankrisk_dagster.defs.open_history import kept_open
from bankrisk_dagster.defs.recording import Recorder
from bankrisk_dagster.defs.run_config import CheckedAtLaunch, optional_fields, run_settings
from bankrisk_dagster.defs.run_log import RunLog
from bankrisk_dagster.defs.run_tags import FILES, files_tag
from bankrisk_dagster.defs.stopping import StopRequests, stop_requests
from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.build.reporting import Reporter
from bankrisk_dagster.engine.build.runner import Pipeline, RunOptions
from bankrisk_dagster.engine.faults import storage_errors
from bankrisk_dagster.engine.opening import check_folders, open_pipeline
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import Settings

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
    _recorder: Recorder = PrivateAttr()
    _stops: StopRequests = PrivateAttr()

    @classmethod
    def at(cls, locations: Locations) -> Self:
        """The resource for these folders. They are made defaults, as run config replaces an instance's values."""
        defaults: dict[str, Any] = {
            "data_folder": (str, str(locations.data)),
            "out_folder": (str, str(locations.out)),
            "settings_file": (str | None, str(locations.config) if locations.config else None),
        }
        return create_model(cls.__name__, __base__=cls, __doc__=cls.__doc__, **defaults)()  # type: ignore[call-arg]

    @property
    def pipeline(self) -> Pipeline:
        """The open pipeline. It exists only during a run."""
        return self._pipeline

    @property
    def recorder(self) -> Recorder:
        return self._recorder

    @property
    def _config_schema(self) -> CheckedAtLaunch:
        return CheckedAtLaunch(self._state__internal__.config_schema)

    def terminal(self) -> AbstractContextManager[Reporter]:
        """Where the run reports, besides Dagster's log."""
        return nullcontext(Reporter())

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        with ExitStack() as stack:
            self._stops = stack.enter_context(stop_requests(context))
            with self.plain_failures():
                self._pipeline = self._opened(context, stack)
            self._recorder = Recorder(self._pipeline, context.instance, context.run)
            yield self

    def _opened(self, context: dg.InitResourceContext, stack: ExitStack) -> Pipeline:
        locations = Locations.resolve(self.data_folder, self.out_folder, self.settings_file)
        instance, run = context.instance, context.run
        resources: Any = (run.run_config.get("resources") if run else None) or {}
        typed_in: Mapping[str, Any] = resources.get(RESOURCE, {}).get("config") or {}
        # The file is read for each run, so that an edit reaches the next scheduled run without a restart.
        settings, overrides = run_settings(locations.config, self.model_dump(), typed_in)
        check_folders(locations)
        if instance and run:
            stack.enter_context(kept_open(instance))
            with storage_errors(locations.out):
                stack.enter_context(shown_alive(instance, run.run_id, locations))
        log = RunLog(context.log, stack.enter_context(self.terminal()), self._stops)
        options = RunOptions(log, overrides, PARTS_OF_JOB.get(run.job_name) if run else None)
        pipeline = stack.enter_context(open_pipeline(all_steps(), locations, settings, options))
        if instance and run:
            end_dead_runs(instance)
            with suppress(OSError, BankriskError):  # the step that reads the file will say what is wrong with it
                instance.add_run_tags(run.run_id, {FILES: files_tag(locations)})
        return pipeline

    @contextmanager
    def plain_failures(self) -> Iterator[None]:
        """Show our own errors in Dagster as their message alone."""
        try:
            yield
        except Exception as error:
            self._stops.heed()  # DuckDB and compiled kernels turn an interrupt into an error of their own
            if isinstance(error, BankriskError):
                raise dg.Failure(str(error), allow_retries=False) from None
            raise
