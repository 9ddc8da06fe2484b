"""Joins every measure into two temporary tables: `all_market` by stock and date, and `all_filings` by filing."""

from collections import defaultdict
from collections.abc import Sequence

from bankrisk_dagster.discovery import measure_files
from bankrisk_dagster.engine import catalog
from bankrisk_dagster.engine.database_files import quoted
from bankrisk_dagster.engine.results import Results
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
        conditions = [f"{name} = {quoted(value)}" for name, value in where.items()]
        return self.alias(f"FROM {table} WHERE {' AND '.join(conditions) or 'true'}")

    def sql(self) -> str:
        clauses = [f"FROM {self._frame}_rows AS base"]
        for query, alias in self._aliases.items():
            same_row = " AND ".join(f"{alias}.{name} = base.{name}" for name in _KEYS[self._frame])
            clauses.append(f"LEFT JOIN ({query}\n) AS {alias} ON {same_row}")
        return "\n".join(clauses)


def create_wide_table(results: Results, frame: str, figures: Sequence[BankFigure]) -> str:
    """Create `all_<frame>`, and return a query for the page that keeps inputs only beside a bank's last figures."""
    joins, figures = _Joins(frame), [figure for figure in figures if figure.frame == frame]
    columns = {name: f"base.{name}" for name in results.connection.sql(f"FROM {frame}_rows").columns}
    for path in measure_files(f"report/{frame}_columns.sql"):
        query = path.read_text("utf-8")
        columns = {name: f"{joins.alias(query)}.{name}" for name in results.connection.sql(query).columns} | columns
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
