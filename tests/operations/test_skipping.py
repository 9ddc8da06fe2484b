"""A step is skipped only when nothing that shapes it has changed, so no change may go unnoticed."""

import importlib
import sys
from dataclasses import replace

import duckdb
import pytest

from bankrisk_dagster.engine import fingerprints
from bankrisk_dagster.engine.build import sql
from bankrisk_dagster.engine.build.graph import all_steps, check_layers
from bankrisk_dagster.engine.build.sql import SqlText
from bankrisk_dagster.engine.build.storing import BrokenInvariant
from bankrisk_dagster.engine.database_files import is_damage
from bankrisk_dagster.errors import InputError


@pytest.mark.parametrize(
    ("query", "tables"),
    [
        ("WITH srisk AS (SELECT * FROM srisk WHERE k > 0) SELECT * FROM srisk", ("srisk",)),
        ("WITH a AS (SELECT * FROM csi), csi AS (SELECT 1) SELECT * FROM a, csi", ("csi",)),
        ("WITH Latest AS (SELECT * FROM PRICES) SELECT * FROM latest", ("prices",)),
        ("SELECT * FROM (WITH csi AS (SELECT 1) SELECT * FROM csi) AS a, csi", ("csi",)),
        ("WITH a AS (SELECT 1) SELECT * FROM a UNION ALL SELECT * FROM a SEMI JOIN firms ON true", ("firms",)),
        ("WITH RECURSIVE up AS (SELECT * FROM holders UNION ALL SELECT * FROM up) SELECT * FROM up", ("holders",)),
    ],
)
def test_a_query_depends_on_the_tables_that_it_reads_whatever_its_ctes_are_called(query, tables):
    assert SqlText(query).tables == tables


@pytest.mark.parametrize("call", ["csi_zone(", "CSI_ZONE(", "csi_zone (", '"csi_zone"\n(', "x.csi_zone("])
def test_a_macro_is_followed_however_its_call_is_spelled(call):
    (definition,) = SqlText(f"SELECT {call}1, 2, 3)").macros
    assert "csi_zone(csi" in definition and "'orange'" in definition
    assert SqlText("SELECT my_csi_zone(1)").macros == []


def test_a_macro_is_followed_through_another_and_past_a_semicolon_in_its_text(monkeypatch):
    assert "|| ': ')" in SqlText("SELECT caution_about('a', 'b')").macros[0]
    monkeypatch.setattr(
        sql, "_macro_definitions", lambda: {"outer": "MACRO outer() AS inner()", "inner": "MACRO inner"}
    )
    assert len(SqlText("SELECT outer()").macros) == 2


@pytest.fixture
def digest_of(tmp_path, monkeypatch):
    """The digest of a module of a user's package, after writing the given files."""
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "mine").mkdir()

    def digest(module, **files):
        for name, text in files.items():
            (tmp_path / "mine" / f"{name}.py").write_text(text)
        importlib.invalidate_caches()
        importlib.import_module("mine")
        fingerprints.code_digest.cache_clear()
        fingerprints._source_and_imports.cache_clear()
        return fingerprints.code_digest(module)

    yield digest
    sys.modules.pop("mine", None)


def test_a_digest_follows_a_modules_own_code_and_its_imports_and_nothing_else(digest_of):
    first = digest_of("mine.step", __init__="", step="def f():\n    from . import helper", helper="x = 1", other="")
    assert digest_of("mine.step", other="x = 2") == first != digest_of("mine.other")
    changed_helper = digest_of("mine.step", helper="x = 2")
    assert len({first, changed_helper, digest_of("mine.step", step="from mine.helper import x")}) == 3
    assert digest_of("mine.absent") != digest_of("mine.also_absent")


def test_a_steps_digest_follows_the_models_that_it_imports_late(monkeypatch):
    read = fingerprints._source_and_imports

    def digest_with_edit_to(edited):
        monkeypatch.setattr(fingerprints, "_source_and_imports", lambda m: ("edited", []) if m == edited else read(m))
        return fingerprints.code_digest.__wrapped__("bankrisk_dagster.measures.market.steps")

    assert digest_with_edit_to("bankrisk_dagster.models._kernels.newton") != digest_with_edit_to(None)
    assert digest_with_edit_to("bankrisk_dagster.demo.books") == digest_with_edit_to(None)


@pytest.mark.parametrize("query", ["SELECT checksum", "SELECT 'corrupt database file'::INT", "FROM 'checksum.csv'"])
def test_an_error_that_only_mentions_damage_leaves_the_working_database_alone(planted, query):
    with planted(firms="ticker\nA").open() as pipeline:
        pipeline.build("firms")
        with pytest.raises(Exception, match=r"checksum|corrupt") as caught:
            pipeline.attempt(lambda: pipeline.warehouse.connection.execute(query))
        assert not (isinstance(caught.value, duckdb.Error) and is_damage(caught.value))
        assert "planted_firms" in pipeline.warehouse.records()


def test_sql_layers_read_only_earlier_ones_even_through_python():
    steps = [replace(s, inputs=("scorecard_test",)) if s.name == "system_conditions" else s for s in all_steps()]
    with pytest.raises(InputError, match=r"system_conditions\.sql: reads scorecard_test, of the later layer studies"):
        check_layers(steps)


@pytest.mark.parametrize(
    ("second_row", "check"),
    [("A,2020-01-02,6", "key_is_unique"), ("A,,6", "key_is_unique"), ("A,2020-01-03,inf", "values_are_finite")],
)
def test_a_table_that_breaks_its_schema_is_not_stored(planted, second_row, check):
    with pytest.raises(BrokenInvariant, match=f"given_market_caps.{check} failed on 1 rows"):
        planted(given_market_caps=f"ticker,date,market_cap\nA,2020-01-02,5\n{second_row}").table("given_market_caps")
