"""Keeps Dagster's SQLite event log open for the length of a run.

Dagster opens the file anew, and inspects its tables again, for every event. A run has about two thousand events, and
that took longer than all of the demo's SQL.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Lock

import dagster as dg
import sqlalchemy
from dagster._core.storage.event_log import SqliteEventLogStorage


@contextmanager
def kept_open(instance: dg.DagsterInstance) -> Iterator[None]:
    storage = instance.event_log_storage
    if type(storage) is not SqliteEventLogStorage:
        yield
        return
    connect_anew, lock = storage._connect, Lock()
    with ExitStack() as stack:

        @cache
        def connection_to(shard: str) -> sqlalchemy.Connection:
            with connect_anew(shard):  # creates the tables of a new file
                pass
            options = {"timeout": 60, "check_same_thread": False}
            engine = sqlalchemy.create_engine(storage.conn_string_for_shard(shard), connect_args=options)
            stack.callback(engine.dispose)
            connection = stack.enter_context(engine.connect())
            # With a write-ahead log, a power cut can then lose the last events but cannot damage the file.
            connection.exec_driver_sql("PRAGMA synchronous = NORMAL")
            connection.exec_driver_sql("PRAGMA wal_autocheckpoint = 20000")  # pages; a checkpoint waits for the disk
            connection.commit()
            return connection

        @contextmanager
        def connect(shard: str) -> Iterator[sqlalchemy.Connection]:
            with lock, (connection := connection_to(shard)).begin():
                yield connection

        columns: dict[str, bool] = {}
        look_for_column = storage._has_asset_key_col_on_connection

        def has_column(connection: sqlalchemy.Connection, name: str) -> bool:
            if name not in columns:
                columns[name] = look_for_column(connection, name)
            return columns[name]

        faster = {
            "_connect": connect,
            "has_table": cache(storage.has_table),
            "has_secondary_index": cache(storage.has_secondary_index),
            "_has_asset_key_col_on_connection": has_column,
        }
        for name, method in faster.items():
            setattr(storage, name, method)
            stack.callback(delattr, storage, name)
        yield
