"""Builds steps in the working database, skipping those whose inputs, settings and code are unchanged."""

import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import duckdb

from bankrisk_dagster import __version__
from bankrisk_dagster.engine import catalog
from bankrisk_dagster.engine.cautions import fill_cautions
from bankrisk_dagster.engine.checks import Check, checks_of
from bankrisk_dagster.engine.fingerprints import digest, file_digest
from bankrisk_dagster.engine.steps import Run, Step, setting_value
from bankrisk_dagster.engine.warehouse import BuildRecord, Query, Warehouse, is_damage
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.listing import list_files, name_in
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import Settings

T = TypeVar("T")

_SECONDS_BETWEEN_REPORTS = 5


class BrokenInvariant(BankriskError):
    """A blocking check failed, so the table was not stored and nothing is published."""

    def __init__(self, check: Check, count: int, sample: str) -> None:
        super().__init__(f"check {check.id} failed on {count} rows ({check.description})\n{sample}")
        self.check, self.count = check, count


def code_version(step: Step) -> str:
    """Changes with the step's code, its checks, its tables' columns and the version of bankrisk."""
    checks = [(check.id, check.sql.text, check.sql.macros) for table in step.outputs for check in checks_of(table)]
    columns = [(column.name, column.type) for table in step.outputs for column in catalog.tables()[table].columns]
    return digest(__version__, step.code, checks, columns)[:16]


class Pipeline:
    """One run's access to an output folder. Open it with `open_pipeline`."""

    def __init__(self, steps: Iterable[Step], locations: Locations, settings: Settings, warehouse: Warehouse) -> None:
        self.locations, self.settings, self.warehouse = locations, settings, warehouse
        self.progress: Callable[[str], None] = lambda message: None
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

    def current(self, table: str) -> BuildRecord:
        """Like `build`, but it never rereads the data folder. Call it inside `attempt`."""
        return self._ensure(self.step_of[table])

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
        upstream = [self._ensure(self.step_of[table]).fingerprint for table in step.inputs]
        definition = self._definition(step, checks)
        stored = self.warehouse.records().get(step.name)
        if stored and stored.definition == definition and step.name not in self._reread:
            names = stored.files
            if stored.fingerprint == digest(definition, upstream, names):
                self._current[step.name] = stored
                return stored
        files = self._files(step)
        names = {name_in(self.locations.data, path): sha for path, sha in files.items()}
        fingerprint = uuid.uuid4().hex if step.always else digest(definition, upstream, names)
        if stored is None or stored.fingerprint != fingerprint:
            stored = BuildRecord(definition, fingerprint, names, {})
            self._execute(step, checks, files, stored)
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

    def _execute(self, step: Step, checks: list[Check], files: Mapping[Path, str], record: BuildRecord) -> None:
        started = last_report = time.monotonic()

        def report(message: str) -> None:
            nonlocal last_report
            if time.monotonic() - last_report >= _SECONDS_BETWEEN_REPORTS:
                last_report = time.monotonic()
                self.progress(f"{step.name}: {message}")

        run = Run(
            self.locations, self.settings.compute, self.warehouse, files, report, step.name, self.only_files is None
        )
        results = step.build(run, self.settings)
        with self.warehouse.transaction():
            for table in step.outputs:
                rules = [rule for rule in step.cautions if rule.table == table]
                self.warehouse.write(catalog.tables()[table], results[table], keep_cautions=not rules)
                if rules:
                    fill_cautions(self.warehouse, catalog.tables()[table], rules, self.settings)
            for check in checks:
                record.offending_rows[check.id] = self._check(check, run)
            self.warehouse.record(step.name, record, run.issues)
        self.built.append(step.name)
        for table in step.outputs:
            rows = self.warehouse.count(Query(f"FROM {table}"))
            self.progress(f"built {table}: {rows:,} rows, {time.monotonic() - started:.1f} s")

    def _check(self, check: Check, run: Run) -> int:
        query = check.sql.bind(self.settings)
        connection = self.warehouse.connection
        if not check.blocking:
            found = connection.execute(f"SELECT subject, message FROM ({query.sql}\n)", query.parameters).fetchall()
            for subject, message in found:
                run.issue("warning", str(subject), message, source=check.table)
            return len(found)
        if count := self.warehouse.count(query):
            sample = connection.execute(f"FROM ({query.sql}\n) LIMIT 5", query.parameters).df()
            raise BrokenInvariant(check, count, sample.to_string(index=False, max_cols=8))
        return 0


@contextmanager
def storage_errors(locations: Locations) -> Iterator[None]:
    try:
        yield
    except duckdb.OutOfMemoryException as error:
        raise BankriskError(f"out of memory; raise compute.database_memory_mb. {error}".splitlines()[0]) from None
    except (OSError, duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise BankriskError(f"{locations.out}: cannot store results: {error}") from None
