"""The one definition of every table and column, read from the schema files of the measures."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from bankrisk_dagster.discovery import measure_files

# Raised when a published table or column changes in a way that stored files need migrating for.
SCHEMA_VERSION = 3

Glossary = Mapping[str, Sequence[str]]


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


@dataclass(frozen=True)
class Reach:
    """What one quarter's rows of a table depend on: that quarter and these neighbours, in each input by report date."""

    before: int = 0
    after: int = 0
    whole: str = ""
    """Inputs of which every quarter counts."""
    dated: str = ""
    """Inputs by market date of which only the same quarters count. The others count whole."""
    looks_back: bool = False
    """Whether its cautions compare a row with earlier ones, however old. A change then outdates all later quarters."""


@dataclass(frozen=True)
class Table:
    name: str
    group: str
    description: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    formula: str
    needs: str
    published: bool
    inherits: tuple[str, ...]
    """Tables whose `caution` passes to this one's rows."""
    by_quarter: Reach | None = None
    """Set for a table in which only the quarters whose inputs have changed are rebuilt."""
    stored_by: str | None = None
    """How a large table's rows are ordered within a quarter when published; "" keeps them as built."""

    @property
    def time_column(self) -> str | None:
        return next((name for name in ("report_date", "date") if name in self.column_names), None)

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def key_is_blank(self) -> str:
        """A SQL condition for the rows that lack a part of their key."""
        return " OR ".join(f'"{name}" IS NULL' for name in self.key)

    @property
    def is_not_finite(self) -> str:
        """A SQL condition for the rows that hold NaN or infinity. Empty if no column can."""
        return " OR ".join(f'NOT isfinite("{column.name}")' for column in self.columns if column.type == "DOUBLE")

    def column(self, name: str) -> Column:
        return self.columns[self.column_names.index(name)]


@cache
def tables() -> dict[str, Table]:
    paths = [Path(__file__).with_name("columns.toml"), *measure_files("*schema.toml")]
    files = [tomllib.loads(path.read_text("utf-8")) for path in paths]
    glossaries = [file.get("columns", {}) for file in files]
    found: dict[str, Table] = {}
    for file, glossary in zip(files, glossaries, strict=True):
        for name, entry in file.get("tables", {}).items():
            if name in found:
                raise ValueError(f"table {name} is defined twice")
            local = {**glossary, **entry.get("meanings", {})}
            columns = [_column(name, column, local, glossaries) for column in entry["columns"].split()]
            found[name] = Table(
                name=name,
                group=entry.get("group", file["group"]),
                description=entry["description"].strip(),
                key=tuple(entry.get("key", "").split()),
                columns=tuple(_rounded(column, entry.get("decimals", {})) for column in columns),
                formula=entry.get("formula", "").strip(),
                needs=entry.get("needs", ""),
                published=entry.get("published", True),
                inherits=tuple(entry.get("inherits", "").split()),
                by_quarter=Reach(**entry["by_quarter"]) if "by_quarter" in entry else None,
                stored_by=entry.get("stored_by"),
            )
    return found


def _column(table: str, name: str, local: Glossary, glossaries: Sequence[Glossary]) -> Column:
    """A column takes its table's or its file's definition, and otherwise the one that the other files agree on."""
    meanings = {tuple(glossary[name]) for glossary in ([local] if name in local else glossaries) if name in glossary}
    if len(meanings) != 1:
        raise ValueError(f"column {table}.{name} needs one definition in the schema files, and has {len(meanings)}")
    kind, unit, description = meanings.pop()
    return Column(name, kind, unit, description)


def _rounded(column: Column, decimals: Mapping[str, int]) -> Column:
    """`decimals` is by the name of a column or of a unit."""
    return replace(column, decimals=decimals.get(column.name, decimals.get(column.unit)))
