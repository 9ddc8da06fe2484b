"""The one definition of every table and column, read from the schema files of the measures."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from pydantic import NonNegativeInt, StrictBool

from bankrisk_dagster.discovery import MEASURES_DIR, measure_files
from bankrisk_dagster.engine.schema.entries import Entry, Names, Prose, read_as, require_known
from bankrisk_dagster.errors import InputError

# Raised when a published table or column changes in a way that stored files need migrating for.
SCHEMA_VERSION = 3

Role = Literal["result", "evidence", "input"]
ColumnType = Literal["BIGINT", "BOOLEAN", "DATE", "DOUBLE", "FLOAT[]", "INTEGER", "TIMESTAMP", "VARCHAR"]
Glossary = dict[str, tuple[ColumnType, str, str]]
"""Each column's type, unit and description."""

# Six decimals of a million are a dollar. Single precision has too few digits for that.
_DECIMALS = {"DOUBLE": 6, "FLOAT[]": 4}


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    unit: str
    description: str
    decimals: int | None = None
    """What it is rounded to when published. All steps read it unrounded."""

    @property
    def meaning(self) -> str:
        return self.description + ("" if self.decimals is None else f"; published to {self.decimals} decimals")

    @property
    def label(self) -> str:
        return f"{self.meaning} [{self.unit}]" if self.unit else self.meaning


class Reach(Entry):
    """What one quarter's rows of a table depend on: that quarter and these neighbours, in each input by report date."""

    before: NonNegativeInt = 0
    after: NonNegativeInt = 0
    whole: Names = ()
    """Inputs of which every quarter counts."""
    dated: Names = ()
    """Inputs by market date of which only the same quarters count. The others count whole."""
    looks_back: StrictBool = False
    """Whether a row or its caution rests on earlier ones, however old. A change then outdates all later quarters."""


class _Described(Entry):
    description: Prose
    key: Names = ()
    formula: Prose = ""
    needs: str = ""
    published: StrictBool = True
    inherits: Names = ()
    """Tables whose `caution` passes to this one's rows."""
    by_quarter: Reach | None = None
    """Set for a table in which only the quarters whose inputs have changed are rebuilt."""


class _TableEntry(_Described):
    role: Role | None = None
    columns: Names
    meanings: Glossary = {}
    rounded_units: tuple[str, ...] = ()
    exact: Names = ()


class _SharedColumns(Entry):
    columns: Glossary = {}


class _SchemaFile(_SharedColumns):
    role: Role = "evidence"
    tables: dict[str, _TableEntry]


class Table(_Described):
    name: str
    measure: str
    """The name of its folder under `measures/` and `sql/`, and of its group in Dagster."""
    role: Role
    columns: tuple[Column, ...]

    @property
    def time_column(self) -> str | None:
        return next((name for name in ("report_date", "date") if name in self.column_names), None)

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    def column(self, name: str) -> Column:
        return self.columns[self.column_names.index(name)]


@cache
def schema_files() -> dict[Path, _SchemaFile]:
    return {path: read_as(_SchemaFile, path) for path in measure_files("*.toml") if path.name != "display.toml"}


def defined_in(table: str) -> Path:
    return next(path for path, file in schema_files().items() if table in file.tables)


@cache
def tables() -> dict[str, Table]:
    shared, found = read_as(_SharedColumns, MEASURES_DIR / "columns.toml").columns, dict[str, Table]()
    for path, file in schema_files().items():
        # A column is never looked up in another measure's folder, so nothing there can change or break it.
        beside = [other.columns for place, other in schema_files().items() if place.parent == path.parent]
        glossary = {name: meaning for columns in (shared, *beside, file.columns) for name, meaning in columns.items()}
        for name, entry in file.tables.items():
            if name in found:
                raise InputError(path, f"tables.{name}: {defined_in(name)} defines it too")
            columns = _columns(path, f"tables.{name}", entry, glossary | entry.meanings)
            described = {field: getattr(entry, field) for field in _Described.model_fields}
            found[name] = Table(
                name=name, measure=path.parent.name, role=entry.role or file.role, columns=columns, **described
            )
    for table in found.values():
        held = set(table.column_names)
        sources = [name for name, other in found.items() if "caution" in other.column_names and {*other.key} <= held]
        what = "a table with a caution, whose key this one holds"
        require_known(defined_in(table.name), f"tables.{table.name}.inherits", table.inherits, sources, what)
    return found


def _columns(path: Path, key: str, entry: _TableEntry, glossary: Glossary) -> tuple[Column, ...]:
    require_known(path, f"{key}.columns", entry.columns, glossary, "defined in this folder or in columns.toml")
    if repeated := [name for name in entry.columns if entry.columns.count(name) > 1]:
        raise InputError(path, f"{key}.columns: {repeated[0]} is listed twice")
    for field in ("key", "meanings", "exact"):
        require_known(path, f"{key}.{field}", getattr(entry, field), entry.columns, "one of its columns")
    units = {name: glossary[name][1] for name in entry.columns}
    require_known(path, f"{key}.rounded_units", entry.rounded_units, units.values(), "the unit of any of its columns")
    rounded = {name for name, unit in units.items() if unit in entry.rounded_units and name not in entry.exact}
    return tuple(
        Column(name, *glossary[name], _DECIMALS.get(glossary[name][0]) if name in rounded else None)
        for name in entry.columns
    )
