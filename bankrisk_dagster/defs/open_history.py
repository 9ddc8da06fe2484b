"""Keeps Dagster's SQLite event log open for the length of a run.

Dagster opens the file anew, and inspects its tables again, for every event. A run has hundreds of events, and
that took longer than all of the demo's SQL.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from threading import RLock

import dagster as dg
import sqlalchemy
from dagster._core.storage.event_log import SqliteEventLogStorage
from dagster._core.storage.event_log.base import AssetRecord

# Another event follows each of these at once, so one commit serves both and no lock is held while a step works.
_NEVER_LAST = {
    dg.DagsterEventType.ASSET_MATERIALIZATION_PLANNED,
    dg.DagsterEventType.ASSET_CHECK_EVALUATION_PLANNED,
    dg.DagsterEventType.STEP_SUCCESS,
}


@contextmanager
def kept_open(instance: dg.DagsterInstance | None) -> Iterator[None]:
    storage = instance.event_log_storage if instance else None
    if type(storage) is not SqliteEventLogStorage or "_connect" in vars(storage):
        yield
        return
    with ExitStack() as stack:
        log = _OpenLog(storage, stack)
        faster = {
            "_connect": log.connect,
            "_has_asset_key_col_on_connection": log.has_column,
            "store_event": log.store_event,
            "get_asset_records": log.asset_records,
            "has_table": cache(storage.has_table),
            "has_secondary_index": cache(storage.has_secondary_index),
        }
        for name, method in faster.items():
            setattr(storage, name, method)
            stack.callback(delattr, storage, name)
        try:
            yield
        finally:
            log.commit()


class _OpenLog:
    def __init__(self, storage: SqliteEventLogStorage, stack: ExitStack) -> None:
        self._storage, self._stack, self._lock = storage, stack, RLock()
        self._connections: dict[str, sqlalchemy.Connection] = {}
        self._columns: dict[str, bool] = {}
        self._records: dict[dg.AssetKey, AssetRecord] = {}
        self._is_storing = False

    @contextmanager
    def connect(self, shard: str) -> Iterator[sqlalchemy.Connection]:
        with self._lock:
            if shard not in self._connections:
                self._connections[shard] = self._open(shard)
            if not self._connections[shard].in_transaction():
                self._connections[shard].begin()
            try:
                yield self._connections[shard]
            except sqlalchemy.exc.OperationalError:  # such as a full disk; other writers must not be locked out
                self._connections[shard].rollback()
                raise
            if not self._is_storing:
                self.commit()

    def store_event(self, event: dg.EventLogEntry) -> None:
        with self._lock:
            self._is_storing = True
            try:
                SqliteEventLogStorage.store_event(self._storage, event)
            finally:
                self._is_storing = False
            if event.dagster_event and event.dagster_event.asset_key:
                self._records.pop(event.dagster_event.asset_key, None)
            if event.dagster_event_type not in _NEVER_LAST:
                self.commit()
                # The UI shows a run's new events when this file changes, but they are still in its write-ahead log.
                with suppress(OSError):
                    os.utime(self._storage.path_for_shard(event.run_id))

    def commit(self) -> None:
        for connection in self._connections.values():
            connection.commit()

    def asset_records(self, asset_keys: Sequence[dg.AssetKey] | None = None) -> Sequence[AssetRecord]:
        """Dagster asks for an asset's record once for its checks, and again for each of its children."""
        if asset_keys is None:
            return SqliteEventLogStorage.get_asset_records(self._storage)
        with self._lock:
            if unknown := [key for key in asset_keys if key not in self._records]:
                found = SqliteEventLogStorage.get_asset_records(self._storage, unknown)
                self._records |= {record.asset_entry.asset_key: record for record in found}
            return [self._records[key] for key in dict.fromkeys(asset_keys) if key in self._records]

    def has_column(self, connection: sqlalchemy.Connection, name: str) -> bool:
        if name not in self._columns:
            look = SqliteEventLogStorage._has_asset_key_col_on_connection
            self._columns[name] = look(self._storage, connection, name)
        return self._columns[name]

    def _open(self, shard: str) -> sqlalchemy.Connection:
        with SqliteEventLogStorage._connect(self._storage, shard):  # creates the tables of a new file
            pass
        options = {"timeout": 60, "check_same_thread": False}
        engine = sqlalchemy.create_engine(self._storage.conn_string_for_shard(shard), connect_args=options)
        self._stack.callback(engine.dispose)
        connection = self._stack.enter_context(engine.connect())
        # With a write-ahead log, a power cut can then lose the last events but cannot damage the file.
        connection.exec_driver_sql("PRAGMA synchronous = NORMAL")
        connection.commit()
        return connection
