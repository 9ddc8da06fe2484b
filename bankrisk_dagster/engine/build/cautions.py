"""Fills each measure's `caution` column, which says in plain words why a row's figure may mislead.

A rule is a query in `sql/<measure>/cautions/<table>/` that returns the table's key and a `caution` for each doubtful
row. A table also inherits the cautions of the tables that its schema names under `inherits`.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from bankrisk_dagster.engine.build.quarters import within
from bankrisk_dagster.engine.build.sql import SqlText
from bankrisk_dagster.engine.build.steps import CautionRule, Step
from bankrisk_dagster.engine.build.warehouse import Warehouse, stored
from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.errors import InputError
from bankrisk_dagster.locations import SQL_DIR
from bankrisk_dagster.settings import Settings

_HEADER = re.compile(r"-- Caution: (.+(?:\n--  .+)*)")


@cache
def rules_of(table_name: str) -> tuple[CautionRule, ...]:
    table = catalog.tables()[table_name]
    files = sorted((SQL_DIR / table.measure / "cautions" / table_name).glob("*.sql"))
    return (*map(_from_file, files), *(_inherited(table, source) for source in table.inherits))


def _from_file(path: Path) -> CautionRule:
    text = path.read_text("utf-8")
    header = _HEADER.match(text)
    if header is None:
        raise InputError(path, "must begin with '-- Caution: <when it applies>'")
    return CautionRule(path.parent.name, path.stem, " ".join(header[1].replace("\n--", " ").split()), text)


def _inherited(table: catalog.Table, source: str) -> CautionRule:
    """A row inherits from the row of `source` whose key it holds."""
    key = ", ".join(f"heir.{name}" for name in table.key)
    same_row = " AND ".join(f"source.{name} = heir.{name}" for name in catalog.tables()[source].key)
    sql = f"SELECT {key}, source.caution FROM {table.name} AS heir JOIN {source} AS source ON {same_row}"
    return CautionRule(table.name, source, f"Its row of `{source}` has one.", sql)


def with_cautions(step: Step) -> Step:
    """The step with its tables' rules, which makes what they read an input of the step."""
    rules = tuple(rule for table in step.outputs for rule in rules_of(table))
    if not rules:
        return step
    texts = [SqlText(rule.sql) for rule in rules]
    read = sorted({table for text in texts for table in text.tables} - {*step.inputs, *step.outputs})
    return replace(
        step,
        inputs=(*step.inputs, *read),
        settings=tuple(sorted({*step.settings, *(name for text in texts for name in text.settings)})),
        code=digest(step.code, [(text.text, text.macros) for text in texts]),
        cautions=rules,
    )


def fill_cautions(
    warehouse: Warehouse,
    table: catalog.Table,
    rules: list[CautionRule],
    settings: Settings,
    quarters: Sequence[str] | None = None,
) -> None:
    """Give each row the cautions that the rules find for it: each once, in alphabetical order, joined by "; "."""
    key = ", ".join(table.key)
    found = " UNION ALL ".join(f"SELECT {key}, caution FROM ({rule.sql}\n)" for rule in rules)
    same_row = " AND ".join(f"target.{name} = found.{name}" for name in table.key)
    query = SqlText(found).bind(settings)
    only, in_target = (
        "true" if quarters is None else within(f"{prefix}{table.time_column}", quarters) for prefix in ("", "target.")
    )
    warehouse.connection.execute(
        f"""
        UPDATE {stored(table)} AS target SET caution = found.caution
        FROM (
            SELECT
                {key}, array_to_string(list_sort(list_distinct(flatten(list(split(caution, '; '))))), '; ') AS caution
            FROM ({query.sql}) WHERE caution IS NOT NULL AND {only} GROUP BY {key}
        ) AS found
        WHERE {same_row} AND {in_target}""",
        query.parameters,
    )
