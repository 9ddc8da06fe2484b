"""The report's figures, from the measures' `display.toml` files and the `FIGURES` of their `page_figures.py`."""

from collections.abc import Callable
from dataclasses import dataclass

from bankrisk_dagster.discovery import measure_modules
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.engine.schema.display import PageFigure, display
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


class BankFigure(PageFigure):
    """A figure's entry, with what follows from its table."""

    name: str
    needs: str
    frame: str
    """`market` for a table with a row for each stock and date, `filings` for one with a row for each filing."""
    of_insured_banks: bool
    """Whether a holder has none of its own, and is shown with its main bank's."""
    dates_of: str
    """The measure in `coverage` that tells its thin dates."""
    explained: bool
    inputs: list[Input]  # type: ignore[assignment]


def load_figures(fill: Callable[[str], str]) -> list[BankFigure]:
    """`fill` puts the run's settings into each figure's label, and its sentence on how to read it."""
    listed = {name: entry for module in measure_modules("page_figures.py") for name, entry in module.FIGURES.items()}
    entries = listed | display().figures
    meanings = {
        name: catalog.tables()[entry.table].column(name)
        for name, entry in entries.items()
        if name in catalog.tables()[entry.table].column_names
    }
    sections = [entry.section for entry in entries.values()]
    figures = [_figure(name, entry, fill, meanings) for name, entry in entries.items()]
    return sorted(figures, key=lambda figure: sections.index(figure.section))


def _figure(
    name: str, entry: PageFigure, fill: Callable[[str], str], meanings: dict[str, catalog.Column]
) -> BankFigure:
    table, inputs = catalog.tables()[entry.table], []
    for text in entry.inputs:
        source, _, column_name = text.rpartition(".")
        source = source or table.name
        column = catalog.tables()[source].column(column_name)
        name_is_free = meanings.setdefault(column.name, column) == column
        page_name = column.name if name_is_free else f"{source}.{column.name}"
        inputs.append(Input(source, column.name, column.unit, column.description, page_name))
    return BankFigure(
        **entry.model_dump(exclude={"label", "reading", "formula", "inputs"}),
        name=name,
        label=fill(entry.label),
        reading=fill(entry.reading),
        formula=table.formula if entry.formula is None else entry.formula,
        inputs=inputs,
        needs=table.needs or "other data",
        frame="market" if is_by_ticker(table.name) else "filings",
        of_insured_banks="fdic_cert" in table.key,
        dates_of=measure_of(table.name),
        explained=table.name in display().explain,
    )
