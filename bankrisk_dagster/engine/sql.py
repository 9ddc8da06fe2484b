"""Steps from the files in `sql/`. Their inputs, settings and column lineage are read from the text."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import sqlglot
from sqlglot import exp
from sqlglot.lineage import lineage

from bankrisk_dagster.engine import catalog
from bankrisk_dagster.locations import SQL_DIR
from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.engine.steps import Step, setting_value
from bankrisk_dagster.settings import Settings
from bankrisk_dagster.engine.warehouse import MACROS, Query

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
        tree = _parse(self.text)
        local = {cte.alias for cte in tree.find_all(exp.CTE)}
        return tuple(sorted({table.name for table in tree.find_all(exp.Table) if table.name} - local))

    @property
    def macros(self) -> list[str]:
        """The definitions of the macros that the text calls."""
        definitions = [part.split(";")[0] for part in MACROS.split("CREATE TEMP MACRO ")[1:]]
        return [definition for definition in definitions if definition.split("(")[0] + "(" in self.text]

    def bind(self, settings: Settings) -> Query:
        return Query(self.text, {name.replace(".", "__"): setting_value(settings, name) for name in self.settings})


@cache
def _parse(text: str) -> exp.Expression:
    return sqlglot.parse_one(text, dialect="duckdb")  # type: ignore[return-value]


def sql_steps() -> list[Step]:
    return [_step(path) for layer in ("staging", "core", "marts") for path in sorted((SQL_DIR / layer).glob("*.sql"))]


def _step(path: Path) -> Step:
    sql = SqlText(path.read_text("utf-8"))
    return Step(
        name=path.stem,
        outputs=(path.stem,),
        inputs=sql.tables,
        settings=sql.settings,
        code=digest(sql.text, sql.macros),
        build=lambda run, settings: {path.stem: sql.bind(settings)},
        sql=sql.text,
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
    return {
        column: sorted(
            {
                (leaf.expression.name, leaf.name.split(".")[-1].strip('"'))
                for leaf in root.walk()
                if isinstance(leaf.expression, exp.Table) and leaf.expression.name in schema
            }
        )
        for column, root in lineage(None, _parse(text), schema=schema, dialect="duckdb", trim_selects=False).items()
    }
