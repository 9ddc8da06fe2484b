"""What must hold of every table, so that a new one cannot be added half way."""

from collections import Counter

import duckdb
import pytest

from bankrisk_dagster.definitions import build_definitions
from bankrisk_dagster.engine.build.checks import checks_of
from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.build.sql import SqlText, column_lineage
from bankrisk_dagster.engine.build.storing import BrokenInvariant
from bankrisk_dagster.engine.build.warehouse import MACROS
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.errors import InputError
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.present.report.bank_figures import load_figures
from bankrisk_dagster.settings import Settings, load_settings

HOLD_CAUTIONS_FOR_OTHERS = {
    "doubtful_prices",
    "list_alerts",
    "source_cautions",
    *(n for n in catalog.tables() if "coverage" in n),
}
STEP_OF = {table: step for step in all_steps() for table in step.outputs}


def upstream(table):
    found, pending = set(), list(STEP_OF[table].outputs)
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += [*STEP_OF[name].inputs, *STEP_OF[name].outputs]
    return found


def test_every_table_has_one_step_and_checks_read_only_what_is_upstream():
    assert sorted(table for step in all_steps() for table in step.outputs) == sorted(catalog.tables())
    for table in catalog.tables():
        assert {name for check in checks_of(table) for name in check.sql.tables} <= upstream(table), table


def test_a_caution_column_has_rules_and_every_measure_has_the_column():
    with_rules = {rule.table for step in all_steps() for rule in step.cautions}
    with_column = {table.name for table in catalog.tables().values() if "caution" in table.column_names}
    assert with_rules == with_column - HOLD_CAUTIONS_FOR_OTHERS
    assert {measure.table for measure in load_figures(str)} <= with_rules


def test_lineage_read_from_the_sql_agrees_with_duckdb():
    connection = duckdb.connect()
    connection.execute(MACROS)
    for table in catalog.tables().values():
        columns = ", ".join(f'"{column.name}" {column.type}' for column in table.columns)
        connection.execute(f"CREATE TABLE {table.name} ({columns})")
    for step in (step for step in all_steps() if step.sql):
        query, lineage = SqlText(step.sql).bind(Settings()), column_lineage(step.sql)
        described = [row[0] for row in connection.execute(f"DESCRIBE {query.sql}", query.parameters).fetchall()]
        assert list(lineage) == described, step.name
        assert set(described) | ({"caution"} if step.cautions else set()) == set(
            catalog.tables()[step.name].column_names
        ), step.name
        for table, column in (source for sources in lineage.values() for source in sources):
            assert table in step.inputs and column in catalog.tables()[table].column_names, step.name
    assert {("market_inputs", "debt"), ("lrmes", "lrmes_beta")} <= set(column_lineage(STEP_OF["srisk"].sql)["srisk"])


def test_every_asset_is_grouped_described_and_leads_to_the_published_file(tmp_path):
    specs = build_definitions(Locations.resolve(out=tmp_path)).resolve_all_asset_specs()
    groups = {spec.key.path[0]: spec.group_name for spec in specs}
    assert all(groups[table.name] == table.measure for table in catalog.tables().values())
    assert max(Counter(groups.values()).values()) <= 25
    assert all(spec.description for spec in specs)
    roles = Counter(spec.tags["role"] for spec in specs)
    assert set(roles) == {"result", "evidence", "input"} and 10 <= roles["result"] <= 15
    needed = {dependency.asset_key.path[0] for spec in specs for dependency in spec.deps}
    assert {spec.key.path[0] for spec in specs} - needed == {"report_html", "filing_quarters"}


@pytest.mark.parametrize(
    ("rows", "check"),
    [
        ("A,2020-01-02,1\nA,2020-01-02,2", "key_is_unique"),
        (",2020-01-02,1", "key_is_unique"),
        ("A,2020-01-02,inf", "values_are_finite"),
    ],
)
def test_repeated_keys_and_infinite_values_are_never_stored(planted, rows, check):
    with planted(given_market_caps="ticker,date,market_cap\nB,2020-01-02,3\n" + rows).open() as pipeline:
        with pytest.raises(BrokenInvariant, match=rf"given_market_caps\.{check} failed on 1 rows"):
            pipeline.build("given_market_caps")
        assert not pipeline.warehouse.connection.execute("FROM given_market_caps").fetchall()


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[srisk]\nkk = 0.1", "srisk.kk: no such setting"),
        ("[srisk]\nk = 8", "srisk.k: Input should be less than 1"),
        ("[market]\nstart = 2020-01-01\nend = 2019-01-01", "start is after end"),
        ("[srisk\n", "not valid TOML"),
    ],
)
def test_bad_settings_are_refused_by_name(tmp_path, text, complaint):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError, match=rf"bad\.toml.*{complaint}"):
        load_settings(tmp_path / "bad.toml")
