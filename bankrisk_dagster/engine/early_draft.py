"""Begins to publish while a first run builds its last tables, which are small and leave a core idle.

The helper of `engine.working_ahead` keeps that core busy until then. Publishing compares the draft with the finished
tables and writes whatever it lacks, so the result is the same without this.
"""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress

import duckdb

from bankrisk_dagster.engine import catalog, copying, drafts
from bankrisk_dagster.engine.quarters import Content, row_count
from bankrisk_dagster.engine.runner import Pipeline

# With less, a copy could take the memory that a step needs.
_LEAST_MEMORY_MB = 1000


@contextmanager
def drafting_early(pipeline: Pipeline) -> Iterator[None]:
    compute = pipeline.settings.compute
    if not pipeline.warehouse.is_new or compute.workers == 1 or compute.database_memory_mb < _LEAST_MEMORY_MB:
        yield
        return
    draft, on_advance = _EarlyDraft(pipeline), pipeline.on_advance
    head_starts = {name for name, step in pipeline.step_named.items() if step.head_start}

    def advance(step: str, share: float) -> None:
        on_advance(step, share)
        if step not in pipeline.step_named:
            return
        # A draft may start as a copy of the working database, which is quickest while that is small.
        if not draft.has_started and (step in head_starts or draft.has_table_worth_a_file_copy()):
            draft.start()
        if head_starts <= pipeline.steps_done:
            draft.copy_finished_tables()

    pipeline.on_advance, pipeline.take_early_draft = advance, draft.take
    try:
        yield
    finally:
        pipeline.on_advance, pipeline.take_early_draft = on_advance, dict
        draft.abandon()


class _EarlyDraft:
    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline, self._connection = pipeline, pipeline.warehouse.connection
        self._cursor: duckdb.DuckDBPyConnection | None = None
        self._writer, self.has_started = ThreadPoolExecutor(1), False
        self._stored: dict[str, Content] = {}
        self._copies: dict[str, Future[None]] = {}

    def has_table_worth_a_file_copy(self) -> bool:
        tables = catalog.tables()
        return any(copying.is_published_as_built(tables[name], rows) for name, rows in self._finished_tables().items())

    def start(self) -> None:
        self.has_started = True
        if self._is_on_same_database():
            drafts.abandon(self._pipeline)
            self._stored = drafts.start_afresh(self._pipeline, self._finished_tables())
            self._cursor = self._connection.cursor()

    def copy_finished_tables(self) -> None:
        if not self._cursor or not self._is_on_same_database():
            return
        for name, content in sorted(self._finished_tables().items(), key=lambda table: -row_count(table[1])):
            if name not in self._copies and content != self._stored[name]:
                self._copies[name] = self._writer.submit(self._copy, self._cursor, name, content)

    def take(self) -> dict[str, Content]:
        """Wait for the table that is being copied. After a fault, publishing starts over and meets it itself."""
        self._writer.shutdown(cancel_futures=True)
        has_failed = any(not copy.cancelled() and copy.exception() for copy in self._copies.values())
        stored, self._stored = self._stored, {}
        if self._cursor:
            self._cursor.close()
            self._cursor = None
        return stored if self._is_on_same_database() and not has_failed else {}

    def abandon(self) -> None:
        self._writer.shutdown(wait=False, cancel_futures=True)
        if self._cursor:
            with suppress(duckdb.Error):
                self._cursor.interrupt()
        self.take()
        drafts.abandon(self._pipeline)

    def _copy(self, cursor: duckdb.DuckDBPyConnection, name: str, content: Content) -> None:
        copying.execute(cursor, copying.statements(catalog.tables()[name], content, kept=[]))
        self._stored[name] = content

    def _finished_tables(self) -> dict[str, Content]:
        pipeline, done = self._pipeline, self._pipeline.steps_done
        names = [name for name, table in catalog.tables().items() if table.published]
        return {name: pipeline.content(name) for name in names if pipeline.step_of[name].name in done}

    def _is_on_same_database(self) -> bool:
        """A damaged working database is replaced in the middle of a run."""
        return self._pipeline.warehouse.connection is self._connection
