"""Dagster's event log, kept open for a run, still serves the UI and the daemon."""

import sqlite3
import threading
from contextlib import closing
from pathlib import Path

import dagster as dg
import pytest
import sqlalchemy

from bankrisk_dagster.defs.open_history import kept_open


@pytest.fixture
def instance():
    with dg.instance_for_test() as instance, kept_open(instance):
        yield instance


def test_the_ui_is_told_of_events_while_the_run_goes_on(instance):
    @dg.asset
    def waiting(context):
        told = threading.Event()
        with dg.DagsterInstance.from_ref(instance.get_ref()) as webserver:
            webserver.watch_event_logs(context.run.run_id, None, lambda event, cursor: told.set())
            instance.report_engine_event("still going", context.run)
            assert told.wait(120)

    assert dg.materialize([waiting], instance=instance).success


def write_at_once(instance):
    with closing(sqlite3.connect(instance.event_log_storage.path_for_shard("index"), timeout=0)) as other:
        other.execute("BEGIN IMMEDIATE")


def test_the_daemon_can_write_while_a_step_works(instance):
    @dg.asset(check_specs=[dg.AssetCheckSpec("holds", asset="first")])
    def first():
        write_at_once(instance)
        yield dg.MaterializeResult()
        write_at_once(instance)
        yield dg.AssetCheckResult(passed=True)
        write_at_once(instance)

    @dg.asset(deps=[first])
    def second():
        write_at_once(instance)

    assert dg.materialize([first, second], instance=instance).success


def test_an_assets_record_follows_its_latest_materialization(instance):
    for version in ("1", "2"):
        instance.report_runless_asset_event(dg.AssetMaterialization("table", description=version))
        (record,) = instance.get_asset_records([dg.AssetKey("table"), dg.AssetKey("never built")])
        assert record.asset_entry.last_materialization.asset_materialization.description == version


def test_a_run_may_keep_open_what_its_caller_already_does(instance):
    with kept_open(instance):
        instance.report_runless_asset_event(dg.AssetMaterialization("inner"))
    instance.report_runless_asset_event(dg.AssetMaterialization("outer"))
    assert len(instance.all_asset_keys()) == 2


def test_a_failed_write_locks_nobody_out(instance):
    with pytest.raises(sqlalchemy.exc.OperationalError), instance.event_log_storage.index_connection() as connection:
        connection.exec_driver_sql("DELETE FROM asset_keys")
        connection.exec_driver_sql("DELETE FROM no_such_table")
    write_at_once(instance)


def test_the_write_ahead_log_stays_small(instance):
    for number in range(1500):
        instance.report_runless_asset_event(dg.AssetMaterialization(f"table_{number % 50}", description="x" * 2000))
    assert Path(instance.event_log_storage.path_for_shard("index") + "-wal").stat().st_size < 8e6
