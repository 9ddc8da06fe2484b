"""Each mistake in a measure's files fails when they are loaded, and names its file and key."""

import copy
import re
import shutil

import pytest

from bankrisk_dagster import discovery
from bankrisk_dagster.engine.build import cautions, checks, graph, sql
from bankrisk_dagster.engine.schema import catalog, display, entries
from bankrisk_dagster.errors import InputError
from bankrisk_dagster.locations import SQL_DIR

CACHED = [catalog.schema_files, catalog.tables, display.display_files, display.display, graph.all_steps]
CACHED += [cautions.rules_of, checks.checks_of]


def load():
    for function in CACHED:
        function.cache_clear()
    return display.display(), graph.all_steps()


@pytest.fixture
def edit(monkeypatch):
    """`edit("csi/schema.toml", "tables.csi.key", value)` changes what is read from that file."""

    def change(file, key, value):
        content = section = copy.deepcopy(discovery.read_toml(discovery.MEASURES_DIR / file))
        *path, last = key.split(".")
        for name in path:
            section = section.setdefault(name, {})
        section[last] = value
        read = lambda path: content if path == discovery.MEASURES_DIR / file else discovery.read_toml(path)  # noqa: E731
        monkeypatch.setattr(entries, "read_toml", read)

    yield change
    monkeypatch.undo()
    load()


@pytest.mark.parametrize(
    ("file", "key", "value", "cause"),
    [
        ("schema", "tables.csi.inherit", "balance_sheets", "no such key"),
        ("schema", "tables.csi.keys", "basis", "no such key"),
        ("schema", "group", "csi", "no such key"),
        ("schema", "tables.csi.key", "basis rssd", "rssd is not one of its columns"),
        ("schema", "tables.csi.inherits", "balance_sheet", "balance_sheet is not a table"),
        ("schema", "tables.csi.inherits", "lrmes", "whose key this one holds"),
        ("schema", "tables.csi.published", "no", "valid boolean"),
        ("schema", "tables.csi.role", "output", "'result', 'evidence' or 'input'"),
        ("schema", "tables.csi.by_quarter.befor", 1, "no such key"),
        ("schema", "tables.csi.by_quarter", {"whole": "prices"}, "prices is not one of its inputs"),
        ("schema", "tables.csi.rounded_units", ["million"], "million is not the unit"),
        ("schema", "tables.system_conditions.columns", "report_date delta_v", "delta_v is not defined in this folder"),
        ("schema", "tables.system_conditions.columns", "report_date report_date", "listed twice"),
        ("schema", "tables.system_conditions.meanings", {"cis": ["DOUBLE", "", ""]}, "cis is not one of its columns"),
        ("schema", "columns.csi", ["DOUBEL", "ratio", "CSI"], "Input should be 'BIGINT'"),
        ("schema", "tables.srisk", {"description": "Twice.", "columns": "ticker"}, "defines it too"),
        ("schema", "tables.unbuilt", {"description": "No step.", "columns": "ticker"}, "no SQL file and no step"),
        ("display", "chart", {}, "no such key"),
        ("display", "charts.csi.kind", "line", "'lines', 'bars' or 'dots'"),
        ("display", "exports", ["cis"], "cis is not a table"),
        ("display", "show.CSI", {"table": "csi", "column": "cis", "format": "{}"}, "cis is not a column of csi"),
        ("display", "figures.csi.worst", "low", "no such key"),
        ("display", "explain.csi.settings", ["csi.red"], "csi.red is not a setting"),
        ("display", "summary.SRISK", "SELECT 1", "another measure defines it too"),
    ],
)
def test_a_mistake_in_toml(edit, file, key, value, cause):
    edit(f"csi/{file}.toml", key, value)
    with pytest.raises(InputError, match=rf"csi/{file}\.toml: {re.escape(key)}.*{cause}"):
        load()


def test_a_column_in_one_folder_cannot_change_anothers_table(edit):
    before = catalog.tables()["scorecard"]
    edit("csi/schema.toml", "columns.liquidity_risk", ["VARCHAR", "", "Something else"])
    load()
    assert catalog.tables()["scorecard"] == before and before.column("liquidity_risk").type == "DOUBLE"


@pytest.mark.parametrize(
    ("file", "text", "cause"),
    [
        ("csi/cautions/cis/rule.sql", "-- Caution: Never.\nSELECT 1", "is no step, check or caution"),
        ("csi/check/csi/rule.sql", "-- Warns: Never.\nSELECT 1", "is no step, check or caution"),
        ("csi/checks/srisk/rule.sql", "-- Warns: Never.\nSELECT 1", "is no step, check or caution"),
        ("csi/csi.sql", "SELECT 1", "must begin with '-- Layer: '"),
        ("csi/csi.sql", "-- Layer: marts\nFROM balance_sheet", "balance_sheet is not a table"),
        ("csi/csi.sql", "-- Layer: marts\nSELECT $csi__red", "csi.red is not a setting"),
        ("csi/cis.sql", "-- Layer: marts\nSELECT 1", "cis is not in any schema"),
    ],
)
def test_a_mistake_in_the_sql_folder(edit, tmp_path, monkeypatch, file, text, cause):
    folder = shutil.copytree(SQL_DIR, tmp_path / "sql")
    (folder / file).parent.mkdir(parents=True, exist_ok=True)
    (folder / file).write_text(text)
    for module in (graph, sql):
        monkeypatch.setattr(module, "SQL_DIR", folder)
    with pytest.raises(InputError, match=f"{file}: .*{cause}"):
        load()
