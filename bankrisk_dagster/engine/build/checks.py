"""Claims about a table, each a query that returns the rows which contradict it."""

import re
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from bankrisk_dagster.engine.build.sql import SqlText
from bankrisk_dagster.engine.build.warehouse import is_not_finite, key_is_blank
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.errors import InputError
from bankrisk_dagster.locations import SQL_DIR

_HEADER = re.compile(r"-- (Blocks|Warns): (.+)")

_WHEN = "Every run tests this, and the jobs report it only when it fails."


@dataclass(frozen=True)
class Check:
    table: str
    name: str
    description: str
    blocking: bool
    """If a blocking check fails, the run stops. Other checks return `subject` and `message` for `data_issues`."""
    sql: SqlText
    is_of_schema: bool = False

    @property
    def id(self) -> str:
        return f"{self.table}.{self.name}"


@cache
def checks_of(table_name: str) -> list[Check]:
    """The checks that follow from the schema, then those in `sql/<measure>/checks/<table>/`."""
    table = catalog.tables()[table_name]
    checks, of_schema = [], partial(Check, table.name, blocking=True, is_of_schema=True)
    if table.key:
        key = ", ".join(f'"{name}"' for name in table.key)
        sql = f"SELECT {key} FROM {table.name} GROUP BY ALL HAVING count(*) > 1 OR {key_is_blank(table)}"
        checks.append(of_schema("key_is_unique", f"One row for each {key}. {_WHEN}", sql=SqlText(sql)))
    if is_not_finite(table):
        sql = f"SELECT * FROM {table.name} WHERE {is_not_finite(table)}"
        checks.append(of_schema("values_are_finite", f"No NaN and no infinity. {_WHEN}", sql=SqlText(sql)))
    return checks + [_from_file(path) for path in sorted(SQL_DIR.glob(f"{table.measure}/checks/{table.name}/*.sql"))]


def _from_file(path: Path) -> Check:
    text = path.read_text("utf-8")
    header = _HEADER.match(text)
    if header is None:
        raise InputError(path, "must begin with '-- Blocks: <claim>' or '-- Warns: <claim>'")
    return Check(path.parent.name, path.stem, header[2], header[1] == "Blocks", SqlText(text))
