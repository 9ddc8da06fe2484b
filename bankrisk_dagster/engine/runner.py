"""Builds steps in the working database, skipping those whose inputs, settings and code are unchanged."""

import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TypeVar

import duckdb
import pandas as pd

from bankrisk_dagster import __version__
from bankrisk_dagster.engine import catalog
from bankrisk_dagster.engine.checks import Check, checks_of
from bankrisk_dagster.engine.database_files import is_damage
from bankrisk_dagster.engine.fingerprints import digest, file_digest
from bankrisk_dagster.engine.quarters import Content, row_count
from bankrisk_dagster.engine.steps import Run, Step, setting_value
from bankrisk_dagster.engine.storing import store
from bankrisk_dagster.engine.warehouse import BuildRecord, Warehouse
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.listing import list_files, name_in
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import Settings

T = TypeVar("T")

_SECONDS_BETWEEN_REPORTS = 5


def code_version(step: Step) -> str:
    """Changes with the step's code, its checks, its tables' columns and the version of bankrisk."""
    checks = [(check.id, check.sql.text, check.sql.macros) for table in step.outputs for check in checks_of(table)]
    columns = [(column.name, column.type) for table in step.outputs for column in catalog.tables()[table].columns]
    reaches = [catalog.tables()[table].by_quarter for table in step.outputs]
    return digest(__version__, step.code, checks, columns, reaches)[:16]


class Pipeline:
    """One run's access to an output folder. Open it with `open_pipeline`."""

    def __init__(self, steps: Iterable[Step], locations: Locations, settings: Settings, warehouse: Warehouse) -> None:
        self.locations, self.settings, self.warehouse = locations, settings, warehouse
        self.progress: Callable[[str], None] = lambda message: None
        self.on_advance: Callable[[str, float], None] = lambda step, share: None
        """Told which step is being built, and the share of it that is done."""
        self.stop_helper: Callable[[], None] = lambda: None
        """Ends the process of `engine.working_ahead`, so that the run has the caches to itself."""
        self.take_early_draft: Callable[[], dict[str, Content]] = dict
        """Ends the copying of `engine.early_draft`, and returns what its draft holds."""
        self.previews = True
        """Whether to draw each table's chart for Dagster, which takes longer than most steps."""
        self.built: list[str] = []
        """The steps that this run has built rather than skipped, in order."""
        self.recorded: set[str] = set()
        """The tables whose materialization Dagster has been told of."""
        self.only_files: set[Path] | None = None
        """If set, the rest of the data folder is passed over."""
        self.failure: BaseException | None = None
        self.step_of = {table: step for step in steps for table in step.outputs}
        self.step_named = {step.name: step for step in self.step_of.values()}
        self._current: dict[str, BuildRecord] = {}
        self._reread: set[str] = set()
        self._digests: dict[Path, str] = {}

    def build(self, table: str, reread: bool = True) -> BuildRecord:
        """Bring `table` up to date, after any of its inputs that are missing or out of date.

        With `reread`, every raw table that it rests on is compared with the data folder. Without it, only `table`
        itself is, and the raw tables before it keep the files that they last loaded.
        """
        step = self.step_of[table]
        self._reread |= set(self.step_named) if reread else {step.name}
        return self.attempt(lambda: self._ensure(step))

    @property
    def steps_done(self) -> set[str]:
        """The steps that this run has built or found up to date."""
        return set(self._current)

    def current(self, table: str) -> BuildRecord:
        """Like `build`, but it never rereads the data folder. Call it inside `attempt`."""
        return self._ensure(self.step_of[table])

    def content(self, table: str) -> Content:
        return self.current(table).contents[table]

    def version(self, table: str) -> str:
        """Changes when the table's rows do."""
        return digest(self.content(table))

    def attempt(self, work: Callable[[], T]) -> T:
        """Do `work`. If the working database proves damaged, empty it and try again. Any other error fails the run."""
        try:
            with storage_errors(self.locations):
                try:
                    return work()
                except duckdb.Error as error:
                    if not is_damage(error):
                        raise
                    self.progress("the working database is damaged; rebuilding it")
                    self.warehouse.reset()
                    self._current.clear()
                    return work()
        except BaseException as error:
            self.failure = error
            raise

    def _ensure(self, step: Step) -> BuildRecord:
        if step.name in self._current:
            return self._current[step.name]
        checks = [check for table in step.outputs for check in checks_of(table)]
        read = [*step.inputs, *(table for check in checks for table in check.sql.tables if table not in step.outputs)]
        inputs = {table: self.content(table) for table in read}
        upstream, definition = digest(inputs), self._definition(step, checks)
        stored = self.warehouse.records(step.name).get(step.name)
        if stored and (stored.definition != definition or not stored.contents):
            stored = None
        if (
            stored
            and step.name not in self._reread
            and stored.fingerprint == digest(definition, upstream, stored.files)
        ):
            self._current[step.name] = stored
            return stored
        files = self._files(step)
        names = {name_in(self.locations.data, path): sha for path, sha in files.items()}
        fingerprint = uuid.uuid4().hex if step.always else digest(definition, upstream, names)
        if stored is None or stored.fingerprint != fingerprint:
            run = self._run(step, files)
            run.inputs, run.definition, run.stored_quarters = inputs, definition, stored.quarters if stored else {}
            stored = BuildRecord(definition, fingerprint, names, contents=stored.contents if stored else {})
            self._execute(step, run, stored)
        self._current[step.name] = stored
        return stored

    def _definition(self, step: Step, checks: list[Check]) -> str:
        """A digest of all that shapes a step's result, apart from its input tables and files."""
        settings = {*step.settings, *(name for check in checks for name in check.sql.settings)}
        values = {name: setting_value(self.settings, name) for name in settings}
        return digest(code_version(step), values, self.locations.data if step.reads else None)

    def _files(self, step: Step) -> dict[Path, str]:
        paths = list_files(self.locations.data, step.reads) if step.reads else []
        paths = [path for path in paths if self.only_files is None or path in self.only_files]
        limit = self.settings.inputs.max_file_mb * 1e6
        for path in set(paths) - self._digests.keys():
            # The readers refuse a file over the limit, and should not have to wait for its hash.
            self._digests[path] = "too large" if path.is_file() and path.stat().st_size > limit else file_digest(path)
        return {path: self._digests[path] for path in paths}

    def _run(self, step: Step, files: Mapping[Path, str]) -> Run:
        last_report = time.monotonic()

        def report(message: str) -> None:
            nonlocal last_report
            if time.monotonic() - last_report >= _SECONDS_BETWEEN_REPORTS:
                last_report = time.monotonic()
                self.progress(f"{step.name}: {message}")

        run = Run(self.locations, self.settings.compute, self.warehouse, files, report, step.name)
        run.sees_all_files, run.on_advance = self.only_files is None, partial(self.on_advance, step.name)
        if step.head_start:
            run.claim_cache = self.stop_helper
        return run

    def _execute(self, step: Step, run: Run, record: BuildRecord) -> None:
        started = time.monotonic()
        run.on_advance(0)
        with python_strings():
            results = step.build(run, self.settings)
        with self.warehouse.transaction():
            store(step, results, run, self.settings, record)
        self.built.append(step.name)
        kept = f", {len(run.plan.kept)} of {len(run.plan.versions)} quarters kept" if run.plan and run.plan.kept else ""
        for table in step.outputs:
            rows = row_count(record.contents[table])
            self.progress(f"built {table}: {rows:,} rows{kept}, {time.monotonic() - started:.1f} s")


@contextmanager
def python_strings() -> Iterator[None]:
    """With Arrow's strings, even looking up a column by its name is slow, and most frames here are small."""
    with pd.option_context("mode.string_storage", "python"):
        yield


@contextmanager
def storage_errors(locations: Locations) -> Iterator[None]:
    try:
        yield
    except duckdb.OutOfMemoryException as error:
        raise BankriskError(f"out of memory; raise compute.database_memory_mb. {error}".splitlines()[0]) from None
    except (OSError, duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise BankriskError(f"{locations.out}: cannot store results: {error}") from None
