"""Steps from the files in `sql/`. Their inputs, settings and column lineage are read from the text."""

import re
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

import duckdb

from bankrisk_dagster.engine.build.steps import Step, setting_value
from bankrisk_dagster.engine.build.warehouse import MACROS, Query
from bankrisk_dagster.engine.fingerprints import code_digest, digest
from bankrisk_dagster.engine.remembered import remembered
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.errors import InputError
from bankrisk_dagster.locations import SQL_DIR
from bankrisk_dagster.settings import Settings

LAYERS = ("staging", "core", "marts", "studies")
"""A step's first line names its layer. It may read only that layer and those before it."""

_ANALYSIS = "bankrisk_dagster.engine.build.sql_analysis"
# `$srisk__k` stands for the setting `k` of section `srisk`.
_PARAMETER = re.compile(r"\$([a-z]\w*?)__(\w+)")


@dataclass(frozen=True)
class SqlText:
    text: str

    @property
    def settings(self) -> tuple[str, ...]:
        return tuple(sorted({".".join(match) for match in _PARAMETER.findall(self.text)}))

    @property
    def tables(self) -> tuple[str, ...]:
        """The stored tables that the query reads. A CTE may read a table of its own name, so scopes are followed."""
        return _stored_tables(self.text)

    @property
    def macros(self) -> list[str]:
        """The definitions of the macros that the query calls, directly or through another macro."""
        definitions = _macro_definitions()
        called: set[str] = set()
        pending = [self.text]
        while pending:
            # Any mention counts, in any letter case: to follow a macro needlessly is harmless, and to miss one is not.
            found = definitions.keys() & set(re.findall(r"\w+", pending.pop().lower())) - called
            called |= found
            pending += [definitions[name] for name in found]
        return [definitions[name] for name in sorted(called)]

    def bind(self, settings: Settings) -> Query:
        return Query(self.text, {name.replace(".", "__"): setting_value(settings, name) for name in self.settings})


@cache
def _stored_tables(text: str) -> tuple[str, ...]:
    return tuple(_analysed("stored_tables", text))


def _analysed(function: str, *arguments: object) -> Any:
    """What a function of `sql_analysis` returns. That module is imported only for a new question."""
    return remembered(
        lambda: getattr(import_module(_ANALYSIS), function)(*arguments), _analysis_version(), function, arguments
    )


@cache
def _analysis_version() -> str:
    return digest(code_digest(_ANALYSIS), version("sqlglot"))


@cache
def _macro_definitions() -> dict[str, str]:
    """Each macro's statement in `sql/macros.sql`, by its name in lower case."""
    statements = [statement.query for statement in duckdb.extract_statements(MACROS)]
    named = [(re.search(r"\bMACRO\s+(\w+)\s*\(", text, re.IGNORECASE), text) for text in statements]
    return {found[1].lower(): text[found.start() :] for found, text in named if found}


def sql_steps() -> list[Step]:
    return [_step(path) for path in sorted(SQL_DIR.glob("*/*.sql"))]


def _step(path: Path) -> Step:
    sql = SqlText(path.read_text("utf-8"))
    if not (header := re.match(rf"-- Layer: ({'|'.join(LAYERS)})\n", sql.text)):
        raise InputError(path, f"must begin with '-- Layer: ' and one of {', '.join(LAYERS)}")
    return Step(
        name=path.stem,
        outputs=(path.stem,),
        inputs=sql.tables,
        settings=sql.settings,
        code=digest(sql.text, sql.macros),
        build=lambda run, settings: {path.stem: sql.bind(settings)},
        sql=sql.text,
        layer=header[1],
        source=path,
    )


def described_columns(table: catalog.Table, sql: str) -> dict[str, str]:
    """Each column's description with its unit and, for a SQL table, the columns it comes from."""
    sources = column_lineage(sql) if sql else {}
    return {
        column.name: column.label
        + (". From " + ", ".join(map(".".join, sources[column.name])) if sources.get(column.name) else "")
        for column in table.columns
    }


@cache
def column_lineage(text: str) -> dict[str, list[tuple[str, str]]]:
    """For each column that a SELECT returns, the (table, column) pairs it is computed from."""
    tables = catalog.tables()
    schema = {name: {column.name: column.type for column in tables[name].columns} for name in SqlText(text).tables}
    found = _analysed("column_sources", text, schema)
    return {column: [(table, name) for table, name in sources] for column, sources in found.items()}
