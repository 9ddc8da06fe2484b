"""The figures on a bank's page, from the `figures` entries of the measures' `display.toml` files."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from bankrisk_dagster.discovery import displayed
from bankrisk_dagster.engine import catalog
from bankrisk_dagster.present.banks import is_by_ticker
from bankrisk_dagster.present.dates import measure_of


@dataclass(frozen=True)
class Input:
    """A stored column that is listed under a figure's formula."""

    table: str
    name: str
    unit: str
    description: str
    field: str
    """Its name in the page's data. That is the column's name, unless a column with another meaning has taken it."""


@dataclass(frozen=True)
class BankFigure:
    name: str
    """A column of `table`, or one that a measure's `report/*_columns.sql` adds."""
    table: str
    section: str
    label: str
    unit: str
    worse: str
    """`high` or `low`: the direction of risk."""
    reading: str
    """How to read the figure. It is a template over the settings."""
    formula: str
    needs: str
    frame: str
    """`market` for a table with a row for each stock and date, `filings` for one with a row for each filing."""
    dates_of: str
    """The measure in `coverage` that tells its thin dates."""
    explained: bool
    inputs: list[Input]
    where: dict[str, str] = field(default_factory=dict)
    """Picks one row, where the table has several for a bank and date."""
    also: dict[str, str] = field(default_factory=dict)
    """Further columns to draw, with their labels."""
    also_hidden: bool = False
    compares_banks: bool = False
    """Whether it rests on the other banks' figures, and so means little on a thin date."""
    unmoved_by: list[str] = field(default_factory=list)
    """Phrases of its table's cautions that cannot move this figure."""
    absent: str = "not estimated"
    """The reason to give for a missing figure in a row whose status is `ok`."""


def load_figures(fill: Callable[[str], str]) -> list[BankFigure]:
    """`fill` puts the run's settings into each sentence on how to read a figure."""
    entries = displayed("figures")
    meanings = {
        name: catalog.tables()[entry["table"]].column(name)
        for name, entry in entries.items()
        if name in catalog.tables()[entry["table"]].column_names
    }
    return [_figure(name, {**entry, "reading": fill(entry["reading"])}, meanings) for name, entry in entries.items()]


def _figure(name: str, entry: dict[str, Any], meanings: dict[str, catalog.Column]) -> BankFigure:
    table, inputs = catalog.tables()[entry["table"]], []
    for text in entry.get("inputs", "").split():
        source, _, column_name = text.rpartition(".")
        source = source or table.name
        column = catalog.tables()[source].column(column_name)
        name_is_free = meanings.setdefault(column.name, column) == column
        page_name = column.name if name_is_free else f"{source}.{column.name}"
        inputs.append(Input(source, column.name, column.unit, column.description, page_name))
    derived = {
        "formula": table.formula,
        "needs": table.needs or "other data",
        "frame": "market" if is_by_ticker(table.name) else "filings",
        "dates_of": measure_of(table.name),
        "explained": table.name in displayed("explain"),
    }
    fields: dict[str, Any] = {**derived, **entry, "inputs": inputs}
    return BankFigure(name=name, **fields)
