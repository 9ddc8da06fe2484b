"""Queries that join every figure to the rows of the report: those of `market_rows`, or those of `filings_rows`."""

from collections import defaultdict
from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from bankrisk_dagster.discovery import measure_files
from bankrisk_dagster.engine.database_files import quoted
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.engine.schema.display import display
from bankrisk_dagster.present.report.bank_figures import BankFigure

# The columns by which a query's rows are tied to the report's. The first set that it has is taken.
_LINKS: dict[str, list[tuple[str, ...]]] = {
    "market": [("ticker", "date")],
    "filings": [("basis", "bank", "report_date"), ("basis", "rssd_id", "report_date"), ("fdic_cert", "report_date")],
}
_OWN_COLUMNS = {"market": ("ticker", "date", "peer_group"), "filings": ("basis", "bank", "date", "peer_group")}
_BANK = {"market": "ticker", "filings": "basis, bank"}


class WideTable:
    """`frame` is `market` or `filings`."""

    def __init__(self, connection: DuckDBPyConnection, frame: str, figures: Sequence[BankFigure]) -> None:
        self._connection, self._frame = connection, frame
        self.figures = [figure for figure in figures if figure.frame == frame]
        self._types: dict[str, dict[str, str]] = {}
        self._sources: dict[str, str] = {}
        """The query that each of the figures, and of the columns that the measures add, comes from."""
        for path in measure_files(f"report/{frame}_columns.sql"):
            query = path.read_text("utf-8")
            self._sources = dict.fromkeys(self._columns_of(query), query) | self._sources
        for figure in self.figures:
            for name in (figure.name, *figure.also):
                self._sources.setdefault(name, _rows_of(figure.table, figure.where))
        self._decimals = {one.name: 3 for figure in self.figures for one in figure.inputs if one.unit == "millions"}
        self._decimals |= {figure.name: 3 if figure.unit == "millions" else figure.decimals for figure in self.figures}

    def source_of(self, figure: BankFigure) -> str:
        return self._sources[figure.name]

    def link_of(self, query: str) -> str:
        return ", ".join(next(link for link in _LINKS[self._frame] if set(link) <= set(self._columns_of(query))))

    def query(self, rows: str, with_inputs: bool, carried: Sequence[str] = ()) -> str:
        """`rows` names a table of the report's rows, of which the `carried` columns are kept too.

        The inputs of a figure are given only beside a bank's last one.
        """
        aliases: dict[str, str] = {}

        def cell(query: str, name: str) -> str:
            value = f"{aliases.setdefault(query, f'joined_{len(aliases)}')}.{name}"
            is_rounded = self._columns_of(query)[name] == "DOUBLE" and name not in display().unrounded
            return f"round({value}, {self._decimals.get(name, 6)})" if is_rounded else value

        keys = {name for link in _LINKS[self._frame] for name in link}
        columns = {name: f"base.{name}" for name in (*_OWN_COLUMNS[self._frame], *carried)}
        columns |= {name: cell(query, name) for name, query in self._sources.items() if name not in keys}
        inputs: dict[str, list[str]] = defaultdict(list)
        for figure in self.figures:
            table, own = catalog.tables()[figure.table], _rows_of(figure.table, figure.where)
            has_row = f"if({cell(own, table.key[0])} IS NULL, NULL, 'ok')"
            columns[f"{table.name}_status"] = cell(own, "status") if "status" in table.column_names else has_row
            if "caution" in table.column_names:
                columns[f"{table.name}_caution"] = cell(own, "caution")
            for one in (one for one in figure.inputs if with_inputs and one.field not in columns):
                inputs[one.field].append(cell(own if one.table == table.name else _rows_of(one.table, {}), one.name))
        columns |= {name: f"coalesce({', '.join(cells)})" for name, cells in inputs.items()}
        selected = ", ".join(f'{value} AS "{name}"' for name, value in columns.items())
        joins = "\n".join(self._join(rows, query, alias) for query, alias in aliases.items())
        wide = f"SELECT {selected} FROM {rows} AS base\n{joins}"
        return self._with_last_inputs(wide, list(inputs)) if inputs else wide

    def _with_last_inputs(self, wide: str, inputs: Sequence[str]) -> str:
        ends = [f"max(date) FILTER ({figure.name} IS NOT NULL)" for figure in self.figures if figure.inputs]
        bank, kept = _BANK[self._frame], ", ".join(f'if(date IN ends, "{name}", NULL) AS "{name}"' for name in inputs)
        return f"""
            WITH wide AS MATERIALIZED ({wide})
            SELECT * EXCLUDE (ends) REPLACE ({kept})
            FROM wide JOIN (SELECT {bank}, [{", ".join(ends)}] AS ends FROM wide GROUP BY ALL) USING ({bank})"""

    def _join(self, rows: str, query: str, alias: str) -> str:
        link = self.link_of(query)
        same_row = " AND ".join(f"{alias}.{name} = base.{name}" for name in link.split(", "))
        # Cut down first, so that no join has to hold every filer's history.
        return f"LEFT JOIN (FROM ({query}\n) SEMI JOIN {rows} USING ({link})) AS {alias} ON {same_row}"

    def _columns_of(self, query: str) -> dict[str, str]:
        if query not in self._types:
            relation = self._connection.sql(query)
            self._types[query] = dict(zip(relation.columns, map(str, relation.types), strict=True))
        return self._types[query]


def _rows_of(table: str, where: dict[str, str]) -> str:
    return f"FROM {table} WHERE {' AND '.join(f'{name} = {quoted(value)}' for name, value in where.items()) or 'true'}"
