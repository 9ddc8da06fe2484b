"""The formula, settings and stored inputs behind one figure."""

import json
import textwrap
from datetime import date

from bankrisk_dagster.discovery import measure_modules
from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.engine.schema.display import display
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.present.banks import Bank, is_by_ticker, latest_row, printable
from bankrisk_dagster.present.figures import Figure, Row, cautions_in, lines, stored
from bankrisk_dagster.present.notices import source_cautions


def explain(results: Results, bank: Bank, name: str, day: date | None, basis: str | None) -> str:
    """`name` is a table that some measure's `display.toml` lists under `explain`, or one of its topics."""
    topic = None
    for table in (table for table, entry in display().explain.items() if name in entry.topics):
        name, topic = table, name
    by_ticker, entries = is_by_ticker(name), display().explain
    if by_ticker and basis:
        raise BankriskError(f"--basis applies to measures from filings, and {name} comes from prices")
    # As in `show`, the last known figure. With a date, a row that lacks its figure is explained too.
    row = (
        None
        if day
        else latest_row(results, name, bank, None, f"{topic} IS NOT NULL" if topic else _has_figure(name), basis=basis)
    )
    row = row or latest_row(results, name, bank, day, basis=basis)
    if row is None:
        raise BankriskError(_why_none(results, bank, name, day, basis))
    involved = [name, *entries[name].built_on]
    settings = [setting for table in involved for setting in entries[table].settings]
    when = row["date" if by_ticker else "report_date"]
    text = [*results.notices, str(bank), f"{name} on {when}, status: {row.get('status', 'ok')}"]
    text += [f"Caution: {printable(part)}" for part in cautions_in(row)]
    text += [f"Caution, in general: {printable(part)}" for part in source_cautions(results, [row.get("date")])]
    text += ["", "Formula", *(textwrap.indent(catalog.tables()[table].formula, "  ") for table in involved)]
    text += ["", "Settings", *_settings(results, settings)]
    text += ["", "Result and inputs"]
    return "\n".join(text + [line for figure in _figures(results, name, row, topic) for line in lines(figure)])


def _has_figure(table: str) -> str:
    """A SQL condition: the row has one of the figures that `show` or the report take from its table."""
    names = {entry.column for entry in display().show.values() if entry.table == table}
    names = names or {name for name, entry in display().figures.items() if entry.table == table}
    return f"({' OR '.join(f'{name} IS NOT NULL' for name in sorted(names)) or 'true'})"


def _figures(results: Results, name: str, row: Row, topic: str | None) -> list[Figure]:
    """What the function of that name in a measure's `explain.py` returns, or else the row's own columns."""
    for module in measure_modules("explain.py"):
        if hasattr(module, name) and getattr(module, name).__module__ == module.__name__:
            figures: list[Figure] = getattr(module, name)(results, row, *filter(None, [topic]))
            return figures
    table = catalog.tables()[name]
    columns = [column for column in table.column_names if column not in (*table.key, "status", "caution")]
    return [stored(name, row, column) for column in columns]


def _settings(results: Results, wanted: list[str]) -> list[str]:
    return [
        f"  {section}.{key} = {json.dumps(value)}"
        for section, values in results.settings.items()
        for key, value in values.items()
        if section in wanted or f"{section}.{key}" in wanted
    ]


def _why_none(results: Results, bank: Bank, name: str, day: date | None, basis: str | None) -> str:
    missing = f"{bank} has no {name}" + (f" on basis {basis}" if basis else "")
    if day and latest_row(results, name, bank, basis=basis):
        return f"{missing} as early as {day}"
    if is_by_ticker(name) and bank.ticker is None:
        return f"{missing}: it needs a stock, and firms.csv ties no ticker to this RSSD id"
    return f"{missing}: it needs {catalog.tables()[name].needs} that cover this bank"
