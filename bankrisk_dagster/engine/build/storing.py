"""Stores what a step returns, fills its cautions and runs its checks: whole, or only for the outdated quarters."""

from collections.abc import Mapping
from typing import Any

from bankrisk_dagster.engine.build.cautions import fill_cautions
from bankrisk_dagster.engine.build.checks import Check, checks_of
from bankrisk_dagster.engine.build.quarters import (
    in_batches,
    narrowed_inputs,
    quarter_versions,
    with_neighbours,
    within,
)
from bankrisk_dagster.engine.build.steps import Run, Step
from bankrisk_dagster.engine.build.warehouse import BuildRecord, Query
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.settings import Settings


class BrokenInvariant(BankriskError):
    """A blocking check failed, so the table was not stored and nothing is published."""

    def __init__(self, check: Check, count: int, sample: str) -> None:
        super().__init__(f"check {check.id} failed on {count} rows ({check.description})\n{sample}")
        self.check, self.count = check, count


def store(step: Step, results: Mapping[str, Any], run: Run, settings: Settings, record: BuildRecord) -> None:
    """Call it inside a transaction. `record` comes with the stored contents, and gets the new ones."""
    tables = [catalog.tables()[name] for name in step.outputs]
    if step.sql and (reach := tables[0].by_quarter):
        run.outdated(quarter_versions(reach, {name: run.inputs[name] for name in step.inputs}))
    plan, warehouse = run.plan, run.warehouse
    for table in tables:
        by_quarter = plan is not None and table.by_quarter is not None
        warehouse.clear(table, plan.kept if plan and by_quarter else ())
        if by_quarter and step.sql:
            _insert_quarters(step, table, results[table.name], run)
        else:
            warehouse.insert(table, results[table.name], not any(rule.table == table.name for rule in step.cautions))
    # A table's cautions may read another of the step's tables, so all are stored first.
    for table in tables:
        _add_cautions(step, table, run, settings)
        if plan and table.by_quarter:
            stored = record.contents.get(table.name, {})
            kept = {quarter: stored[quarter] for quarter in plan.kept if quarter in stored}
            record.contents[table.name] = kept | warehouse.content(table, plan.outdated)
        else:
            record.contents[table.name] = warehouse.content(table)
    for table in tables:
        _check(table, run, settings, record)
    record.quarters.update(plan.versions if plan else {})
    warehouse.record(step.name, record, run.issues, plan.kept if plan else ())


def _batches(step: Step, table: catalog.Table, run: Run) -> list[tuple[list[str], list[catalog.Table], list[str]]]:
    """Each batch of outdated quarters, with the inputs to narrow for it and the quarters that they must show."""
    assert run.plan and table.by_quarter
    inputs = [catalog.tables()[name] for name in narrowed_inputs(table.by_quarter, step.inputs)]
    batches = in_batches(run.plan.outdated, (run.inputs[source.name] for source in inputs))
    shown = [(batch, with_neighbours(batch, table.by_quarter)) for batch in batches]
    return [(batch, [one for one in inputs if run.inputs[one.name].keys() - seen], seen) for batch, seen in shown]


def _insert_quarters(step: Step, table: catalog.Table, query: Query, run: Run) -> None:
    for number, (batch, inputs, seen) in enumerate(batches := _batches(step, table, run)):
        run.advance(number, len(batches), f"quarters to {batch[-1]}")
        with run.warehouse.narrowed(inputs, seen):
            sql = f"SELECT * FROM ({query.sql}\n) WHERE {within(table.time_column, batch)}"
            run.warehouse.insert(table, Query(sql, query.parameters))


def _add_cautions(step: Step, table: catalog.Table, run: Run, settings: Settings) -> None:
    rules = [rule for rule in step.cautions if rule.table == table.name]
    if not rules:
        return
    if not (run.plan and table.by_quarter):
        fill_cautions(run.warehouse, table, rules, settings)
    elif table.by_quarter.looks_back:
        fill_cautions(run.warehouse, table, rules, settings, run.plan.outdated)
    else:
        for batch, inputs, seen in _batches(step, table, run):
            with run.warehouse.narrowed([table, *inputs], seen):
                fill_cautions(run.warehouse, table, rules, settings, batch)


def _check(table: catalog.Table, run: Run, settings: Settings, record: BuildRecord) -> None:
    """Invariants of a table that is built by quarter hold within each quarter, so only the new ones are checked."""
    checks = checks_of(table.name)
    blocking = [check for check in checks if check.blocking]
    if run.plan and table.by_quarter:
        read = {name for check in blocking for name in check.sql.tables}
        tables = [catalog.tables()[name] for name in {table.name, *narrowed_inputs(catalog.Reach(), read)}]
        for batch in in_batches(run.plan.outdated, [record.contents[table.name]]):
            with run.warehouse.narrowed(tables, batch):
                _require(table, blocking, run, settings)
    elif record.contents[table.name] or any(len(check.sql.tables) > 1 for check in blocking):
        _require(table, blocking, run, settings)
    for check in checks:
        record.offending_rows[check.id] = 0 if check.blocking else _warn(check, run, settings)


def _require(table: catalog.Table, checks: list[Check], run: Run, settings: Settings) -> None:
    if table.key and run.warehouse.surely_fits_schema(table):
        checks = [check for check in checks if not check.is_of_schema]
    for check in checks:
        query = check.sql.bind(settings)
        if count := run.warehouse.count(query):
            sample = run.warehouse.connection.execute(f"FROM ({query.sql}\n) LIMIT 5", query.parameters).df()
            raise BrokenInvariant(check, count, sample.to_string(index=False, max_cols=8))


def _warn(check: Check, run: Run, settings: Settings) -> int:
    query = check.sql.bind(settings)
    found = run.warehouse.connection.execute(
        f"SELECT subject, message FROM ({query.sql}\n)", query.parameters
    ).fetchall()
    for subject, message in found:
        run.issue("warning", str(subject), message, source=check.table)
    return len(found)
