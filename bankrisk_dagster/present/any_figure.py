"""Any column of a table by bank and date, found by its name. Limits, `compare` and `Results.panel` take figures so."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Literal

from bankrisk_dagster.engine.database_files import quoted
from bankrisk_dagster.engine.publish.results import Tables
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.engine.schema.display import display
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.present.banks import as_of, banks_where
from bankrisk_dagster.present.dates import is_thin
from bankrisk_dagster.present.figures import Row

Link = Literal["bank", "rssd_id", "fdic_cert", "ticker"]

_LINKS: dict[frozenset[str], Link] = {
    frozenset(["basis", "bank", "report_date"]): "bank",
    frozenset(["basis", "rssd_id", "report_date"]): "rssd_id",
    frozenset(["fdic_cert", "report_date"]): "fdic_cert",
    frozenset(["ticker", "date"]): "ticker",
}
# A name that several tables have is taken from the first of these, then from the results.
_FIRST = ("bank_ratios", "balance_sheets", "srisk", "market_inputs")
_NO_FIGURES = {"rssd_id", "fdic_cert", "cik", "name", "status", "caution"}


@dataclass(frozen=True)
class AnyFigure:
    table: catalog.Table
    column: catalog.Column
    link: Link
    """The column by which its rows are tied to a bank."""
    condition: str

    @property
    def rows(self) -> str:
        """A query for the table's key, `value` and `caution`."""
        caution = "caution" if "caution" in self.table.column_names else "NULL::VARCHAR"
        columns = f'{", ".join(self.table.key)}, "{self.column.name}" AS value, {caution} AS caution'
        return f"SELECT {columns} FROM {self.table.name} WHERE {self.condition}"


@cache
def all_figures() -> dict[str, AnyFigure]:
    """Each is there as `table.column`, and as `column` if no earlier table has taken that."""
    picks = {line.table: line.where for line in reversed(display().show.values())}
    tables = [
        table
        for table in catalog.tables().values()
        if table.published and (table.role != "input" or table.name in _FIRST)
    ]
    found: dict[str, AnyFigure] = {}
    for table in sorted(tables, key=lambda table: ([*_FIRST, table.name].index(table.name), table.role != "result")):
        where = picks.get(table.name, {})
        if link := _LINKS.get(frozenset(table.key) - set(where)):
            condition = " AND ".join(f"{name} = {quoted(value)}" for name, value in where.items()) or "true"
            for column in (column for column in table.columns if column.name not in {*table.key, *_NO_FIGURES}):
                found[f"{table.name}.{column.name}"] = AnyFigure(table, column, link, condition)
                found.setdefault(column.name, found[f"{table.name}.{column.name}"])
    return found


def figure_named(name: str) -> AnyFigure:
    if name not in all_figures():
        near = difflib.get_close_matches(name, [known for known in all_figures() if ("." in known) == ("." in name)])
        hint = f"did you mean {' or '.join(near)}?" if near else "give a column of a table by bank and date"
        raise BankriskError(f"there is no figure {name!r}; {hint}")
    return all_figures()[name]


def dated_values(
    tables: Tables, figure: AnyFigure, banks: Sequence[str], day: date | None, only_well_covered: bool = False
) -> dict[str, dict[date, Row]]:
    """For each bank that has the figure, its `value` and `caution` on each date up to `day`."""
    when = f"own.{figure.table.time_column}"
    basis = {"ticker": "'market'", "fdic_cert": "'fdic'"}.get(figure.link, "own.basis")
    known = [as_of(tables, bank, day) for bank in banks_where(tables, "list_contains(?::VARCHAR[], bank)", list(banks))]
    theirs = {"bank": "id", "fdic_cert": "main_fdic_cert"}.get(figure.link, figure.link)
    links = [str(getattr(bank, theirs)) if getattr(bank, theirs) else None for bank in known]
    ends = [min(day or date.max, bank.stock_until if figure.link == "ticker" else date.max) for bank in known]
    covered = f"NOT {is_thin(figure.table.name, basis, when)}" if only_well_covered else "true"
    # A later row replaces an earlier one of the same date, so a bank's own filing comes last.
    sql = f"""
        SELECT known.bank, {when} AS day, own.value, own.caution
        FROM ({figure.rows}) AS own
        JOIN (SELECT unnest(?::VARCHAR[]) AS bank, unnest(?::VARCHAR[]) AS link, unnest(?::DATE[]) AS last_day) AS known
            ON known.link = own.{figure.link}::VARCHAR
        WHERE own.value IS NOT NULL AND {when} <= known.last_day AND {covered} ORDER BY {basis} <> 'call_group'"""
    found: dict[str, dict[date, Row]] = {}
    for row in tables.rows(sql, [bank.id for bank in known], links, ends):
        found.setdefault(row["bank"], {})[row["day"]] = row
    return found
