"""Joins every measure of the rows that the page shows into two temporary tables: `all_market` and `all_filings`."""

from collections import defaultdict
from collections.abc import Sequence

from bankrisk_dagster.discovery import measure_files
from bankrisk_dagster.engine.database_files import quoted
from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.present.report.bank_figures import BankFigure

_KEYS = {"market": ("ticker", "date"), "filings": ("basis", "rssd_id", "report_date")}


class _Joins:
    """The tables and queries joined to one frame's rows, each once."""

    def __init__(self, frame: str) -> None:
        self._frame = frame
        self._aliases: dict[str, str] = {}

    def alias(self, query: str) -> str:
        return self._aliases.setdefault(query, f"joined_{len(self._aliases)}")

    def alias_of_table(self, table: str, where: dict[str, str]) -> str:
        return self.alias(_rows_of(table, where))

    def sql(self) -> str:
        clauses = [f"FROM shown_{self._frame} AS base"]
        for query, alias in self._aliases.items():
            same_row = " AND ".join(f"{alias}.{name} = base.{name}" for name in _KEYS[self._frame])
            # Cut down first, so that no join has to hold every filer's history.
            shown = f"FROM ({query}\n) SEMI JOIN shown_{self._frame} USING ({', '.join(_KEYS[self._frame])})"
            clauses.append(f"LEFT JOIN ({shown}) AS {alias} ON {same_row}")
        return "\n".join(clauses)


def every_value(results: Results, figures: Sequence[BankFigure]) -> list[str]:
    """For each figure, a query for its value at every bank and date, shown or not, with the peer group."""
    added, queries = {frame: _added_columns(results, frame) for frame in _KEYS}, []
    for figure in figures:
        source = added[figure.frame].get(figure.name, _rows_of(figure.table, figure.where))
        same_row = " AND ".join(f"own.{name} = base.{name}" for name in _KEYS[figure.frame])
        queries.append(f"""
            SELECT base.*, own.{figure.name} AS value FROM {figure.frame}_rows AS base
            JOIN ({source}\n) AS own ON {same_row} WHERE own.{figure.name} IS NOT NULL""")
    return queries


def _added_columns(results: Results, frame: str) -> dict[str, str]:
    """The query behind each column that the measures add to a frame."""
    queries = [path.read_text("utf-8") for path in reversed(measure_files(f"report/{frame}_columns.sql"))]
    return {name: query for query in queries for name in results.connection.sql(query).columns}


def _rows_of(table: str, where: dict[str, str]) -> str:
    return f"FROM {table} WHERE {' AND '.join(f'{name} = {quoted(value)}' for name, value in where.items()) or 'true'}"


def create_wide_table(results: Results, frame: str, figures: Sequence[BankFigure]) -> str:
    """Create `all_<frame>`, and return a query for the page that keeps inputs only beside a bank's last figures."""
    joins, figures = _Joins(frame), [figure for figure in figures if figure.frame == frame]
    columns = {name: f"base.{name}" for name in results.connection.sql(f"FROM shown_{frame}").columns}
    columns = {name: f"{joins.alias(query)}.{name}" for name, query in _added_columns(results, frame).items()} | columns
    if frame == "filings":
        del columns["report_date"]  # the page calls it `date`, as for market figures
    for figure in figures:
        table, alias = catalog.tables()[figure.table], joins.alias_of_table(figure.table, figure.where)
        for name in (figure.name, *figure.also):
            columns.setdefault(name, f"{alias}.{name}")
        has_row = f"if({alias}.{table.key[0]} IS NULL, NULL, 'ok')"
        columns[f"{table.name}_status"] = f"{alias}.status" if "status" in table.column_names else has_row
        if "caution" in table.column_names:
            columns[f"{table.name}_caution"] = f"{alias}.caution"

    inputs: dict[str, list[str]] = defaultdict(list)
    for figure in figures:
        for source in (source for source in figure.inputs if source.field not in columns):
            alias = joins.alias_of_table(source.table, figure.where if source.table == figure.table else {})
            inputs[source.field].append(f"{alias}.{source.name}")
    columns |= {name: f"coalesce({', '.join(sources)})" for name, sources in inputs.items()}
    selected = ", ".join(f'{value} AS "{name}"' for name, value in columns.items())
    results.connection.execute(f"CREATE TEMP TABLE all_{frame} AS SELECT {selected} {joins.sql()}")

    bank = ", ".join(_KEYS[frame][:-1])
    last_dates = [f"max(date) FILTER ({figure.name} IS NOT NULL) OVER (PARTITION BY {bank})" for figure in figures]
    kept = ", ".join(f'if(is_last, "{name}", NULL) AS "{name}"' if name in inputs else f'"{name}"' for name in columns)
    return f"SELECT {kept} FROM (SELECT *, date IN ({', '.join(last_dates)}) AS is_last FROM all_{frame})"
