"""Publishing that begins before a first run's last steps gives the same file, whatever goes wrong on the way."""

import threading
from dataclasses import replace

import duckdb
import pytest

from bankrisk_dagster.engine import catalog, copying, drafts
from bankrisk_dagster.engine.early_draft import drafting_early
from bankrisk_dagster.engine.publish import publish

COMMENTS = "SELECT table_name, column_name, comment FROM duckdb_columns() WHERE NOT internal ORDER BY ALL"


@pytest.fixture
def fresh(site, tmp_path):
    return replace(site, out=tmp_path / "fresh")


@pytest.fixture
def copied(monkeypatch):
    """The tables whose copying has begun, and an event that is set by the third."""
    tables, under_way, statements = [], threading.Event(), copying.statements

    def noting(table, *given, **named):
        tables.append(table.name)
        if len(tables) == 3:
            under_way.set()
        return statements(table, *given, **named)

    monkeypatch.setattr(copying, "statements", noting)
    return tables, under_way


@pytest.mark.parametrize("fault", [None, "a copy fails", "the working database is replaced"])
def test_the_published_file_is_the_same(site, fresh, copied, monkeypatch, fault):
    (tables, under_way), execute = copied, copying.execute
    monkeypatch.setattr(copying, "_ROWS_WORTH_A_FILE_COPY", 1000)

    def failing(cursor, script):
        execute(cursor, [*script, "SELECT error('no space')"] if len(tables) == 2 else script)

    if fault == "a copy fails":
        monkeypatch.setattr(copying, "execute", failing)
    with fresh.open() as pipeline, drafting_early(pipeline):
        pipeline.build("srisk")
        assert under_way.wait(60)
        if fault == "the working database is replaced":
            errors = [duckdb.IOException("Corrupt database file")]

            def damaged_once():
                if errors:
                    raise errors.pop()

            pipeline.attempt(damaged_once)
        pipeline.build("data_issues")
        publish(pipeline)
    assert not site.differences(fresh)
    assert fresh.query(COMMENTS).equals(site.query(COMMENTS))
    assert tables.count(tables[0]) == (2 if fault else 1) and catalog.tables()[tables[0]].published


def test_a_run_that_stops_leaves_no_draft(fresh, copied):
    with fresh.open() as pipeline:
        with pytest.raises(KeyboardInterrupt), drafting_early(pipeline):
            pipeline.build("srisk")
            assert copied[1].wait(60) and drafts.path_in(fresh.locations).exists()
            raise KeyboardInterrupt
        assert not drafts.path_in(fresh.locations).exists() and not fresh.database.exists()
        assert pipeline.warehouse.connection.sql("SELECT count(*) FROM srisk").fetchall()[0][0]
