"""Builds steps in the working database, skipping those whose inputs, settings and code are unchanged."""

import time
import uuid
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import duckdb
import pandas as pd

from bankrisk_dagster import __version__
from bankrisk_dagster.engine.build.checks import checks_of
from bankrisk_dagster.engine.build.quarters import Content, row_count
from bankrisk_dagster.engine.build.reporting import Reporter
from bankrisk_dagster.engine.build.steps import Run, Step, setting_value
from bankrisk_dagster.engine.build.storing import store
from bankrisk_dagster.engine.build.warehouse import BuildRecord, Warehouse
from bankrisk_dagster.engine.database_files import is_damage
from bankrisk_dagster.engine.faults import storage_errors
from bankrisk_dagster.engine.fingerprints import digest, file_digest
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.ingest.listing import list_files, name_in
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import Settings

T = TypeVar("T")


def code_version(step: Step) -> str:
    """Changes with the step's code, its checks, its tables' columns and the version of bankrisk."""
    checks = [(check.id, check.sql.text, check.sql.macros) for table in step.outputs for check in checks_of(table)]
    columns = [(column.name, column.type) for table in step.outputs for column in catalog.tables()[table].columns]
    reaches = [catalog.tables()[table].by_quarter for table in step.outputs]
    return digest(__version__, step.code, checks, columns, reaches)[:16]


def bearing_on(settings: Collection[str], values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `values`, by names such as `srisk.k`, that are among `settings` or in one of those sections."""
    starts = tuple(f"{name}." for name in settings)
    return {name: value for name, value in values.items() if f"{name}.".startswith(starts)}


@dataclass(frozen=True)
class RunOptions:
    reporter: Reporter = field(default_factory=Reporter)
    overrides: Mapping[str, Any] = field(default_factory=dict)
    """The settings in which the run departs from the settings file."""
    parts: Collection[str] | None = None
    """If set, only these parts of the data folder are read again. Other raw tables keep the files that they loaded."""
    only_files: Collection[Path] | None = None
    """If set, the rest of the data folder is passed over."""


class Pipeline:
    """One run's access to an output folder. Open it with `open_pipeline`."""

    def __init__(
        self, steps: Iterable[Step], locations: Locations, settings: Settings, warehouse: Warehouse, options: RunOptions
    ) -> None:
        self.locations, self.settings, self.warehouse, self.options = locations, settings, warehouse, options
        self.reporter = options.reporter
        self.step_of = {table: step for step in steps for table in step.outputs}
        self.step_named = {step.name: step for step in self.step_of.values()}
        self.current: dict[str, BuildRecord] = {}
        """The steps that this run has built or found up to date."""
        self.built: dict[str, BuildRecord | None] = {}
        """The steps that it has built, in order, each with the record that this replaced."""
        self._digests: dict[Path, str] = {}

    def build(self, table: str) -> BuildRecord:
        """Bring `table` up to date, after any of its inputs that are missing or out of date."""
        return self.attempt(lambda: self._ensure(self.step_of[table]))

    def content(self, table: str) -> Content:
        """Builds the table if need be, so call it inside `attempt`."""
        return self._ensure(self.step_of[table]).contents[table]

    def version(self, table: str) -> str:
        """Changes when the table's rows do."""
        return digest(self.content(table))

    def attempt(self, work: Callable[[], T]) -> T:
        """Do `work`. If the working database proves damaged, empty it and try again."""
        with storage_errors(self.locations.out):
            try:
                return work()
            except duckdb.Error as error:
                if not is_damage(error):
                    raise
                self.reporter.warn("the working database is damaged; rebuilding it")
                self.warehouse.reset()
                self.current.clear()
                return work()

    def outdate(self, quarter: str) -> None:
        """Have each step that goes by quarter build this one again."""
        for name, record in self.warehouse.records().items():
            if quarter in record.quarters:
                reaches = [catalog.tables()[table].by_quarter for table in self.step_named[name].outputs]
                last = max(record.quarters) if any(reach and reach.looks_back for reach in reaches) else quarter
                kept = {day: version for day, version in record.quarters.items() if not quarter <= day <= last}
                self.warehouse.amend(name, replace(record, fingerprint="", quarters=kept))

    def _ensure(self, step: Step) -> BuildRecord:
        if step.name in self.current:
            return self.current[step.name]
        checks = [check.sql for table in step.outputs for check in checks_of(table)]
        read = [*step.inputs, *(table for check in checks for table in check.tables if table not in step.outputs)]
        inputs = {table: self.content(table) for table in read}
        self.reporter.advance(step.name, 0)
        settings = {*step.settings, *(name for check in checks for name in check.settings)}
        values = {name: setting_value(self.settings, name) for name in settings}
        definition = digest(code_version(step), values, self.locations.data if step.reads else None)
        last = self.warehouse.records(step.name).get(step.name)
        record = last if last and last.definition == definition and last.contents else None
        is_left_as_loaded = self.options.parts is not None and not set(step.reads) & set(self.options.parts)
        outcome = []
        if not (record and is_left_as_loaded and record.fingerprint == digest(definition, inputs, record.files)):
            files = self._files(step)
            names = {name_in(self.locations.data, path): sha for path, sha in files.items()}
            fingerprint = uuid.uuid4().hex if step.always else digest(definition, inputs, names)
            if record is None or record.fingerprint != fingerprint:
                run = self._run(step, files, inputs, definition, record.quarters if record else {})
                contents, overrides = (
                    dict(record.contents if record else {}),
                    bearing_on(settings, self.options.overrides),
                )
                record = BuildRecord(definition, fingerprint, names, contents=contents, overrides=overrides)
                outcome = self._execute(step, run, record)
                self.built[step.name] = last
        self.current[step.name] = record
        self.reporter.finished(step.name, outcome)
        return record

    def _files(self, step: Step) -> dict[Path, str]:
        paths = list_files(self.locations.data, step.reads) if step.reads else []
        paths = [path for path in paths if self.options.only_files is None or path in self.options.only_files]
        limit = self.settings.inputs.max_file_mb * 1e6
        for path in set(paths) - self._digests.keys():
            # The readers refuse a file over the limit, and should not have to wait for its hash.
            self._digests[path] = "too large" if path.is_file() and path.stat().st_size > limit else file_digest(path)
        return {path: self._digests[path] for path in paths}

    def _run(
        self, step: Step, files: dict[Path, str], inputs: dict[str, Content], definition: str, quarters: dict[str, str]
    ) -> Run:
        shared = (self.locations, self.settings.compute, self.warehouse, self.reporter, self.options.only_files is None)
        return Run(*shared, step.name, files, inputs, definition, quarters)

    def _execute(self, step: Step, run: Run, record: BuildRecord) -> list[str]:
        started = time.monotonic()
        # With Arrow's strings, even looking up a column by its name is slow, and most frames here are small.
        with pd.option_context("mode.string_storage", "python"):
            results = step.build(run, self.settings)
        with self.warehouse.transaction():
            store(step, results, run, self.settings, record)
        kept = f", {len(run.plan.kept)} of {len(run.plan.versions)} quarters kept" if run.plan and run.plan.kept else ""
        took = f"{kept}, {time.monotonic() - started:.1f} s"
        return [f"built {table}: {row_count(record.contents[table]):,} rows{took}" for table in step.outputs]
