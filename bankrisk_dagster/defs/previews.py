"""What Dagster shows of a table after each run."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import dagster as dg
import pandas as pd

from bankrisk_dagster.defs.charts import chart_uri
from bankrisk_dagster.defs.specs import upstream_steps
from bankrisk_dagster.engine.build.quarters import row_count
from bankrisk_dagster.engine.build.runner import Pipeline
from bankrisk_dagster.engine.build.sql import SqlText
from bankrisk_dagster.engine.build.steps import setting_value
from bankrisk_dagster.engine.build.warehouse import ordering, stored
from bankrisk_dagster.engine.database_files import quoted
from bankrisk_dagster.engine.fingerprints import code_digest, digest
from bankrisk_dagster.engine.schema.catalog import Table, tables
from bankrisk_dagster.engine.schema.display import Chart, display
from bankrisk_dagster.measures.coverage.counting import MEASURES, coverage_of
from bankrisk_dagster.present.dates import measure_of

_PREVIEW_ROWS = 10
_WIDEST_COLUMN = 32
_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
_DATES = ("date", "report_date")
_SOURCES_BY_KEY = [
    ({"rssd_id", "report_date"}, "balance_sheets"),
    ({"fdic_cert", "report_date"}, "fdic_financials"),
    ({"ticker", "date"}, "firm_dates"),
]
_SIZES = ("srisk_c", "srisk", "total_assets", "market_cap", "asset_value", "amount", "principal", "shares")


def preview_version(pipeline: Pipeline, table: str, settings: Mapping[str, Any]) -> str:
    """A digest of all that a table's preview and chart show. `settings` are those that the table rests on."""
    read = [pipeline.version(name) for step in upstream_steps(pipeline.step_of[table].name) for name in step.outputs]
    currency = [setting_value(pipeline.settings, name) for name in pipeline.step_of["currency"].settings]
    shown_by = [code_digest(__name__), display().charts.get(table), tables()[table], pipeline.settings.coverage]
    return digest(read, settings, currency, shown_by, pipeline.locations.fictional)[:16]


def preview_metadata(pipeline: Pipeline, table: Table) -> dict[str, Any]:
    return pipeline.attempt(lambda: _metadata(pipeline, table))


def _metadata(pipeline: Pipeline, table: Table) -> dict[str, Any]:
    count = row_count(pipeline.content(table.name))
    metadata: dict[str, Any] = {"dagster/row_count": count}
    if pipeline.locations.fictional:
        metadata["data"] = "Fictional demo data"
    if not count:
        return {**metadata, "empty": f"It needs {table.needs}." if table.needs else "Nothing to list."}
    with _without_thin_dates(pipeline, table):
        if chart := display().charts.get(table.name):
            metadata["chart"] = _chart(pipeline, table, chart)
        return {**metadata, "preview": _preview(pipeline, table)}


@contextmanager
def _without_thin_dates(pipeline: Pipeline, table: Table) -> Iterator[None]:
    """Hide the table behind a view of its well-covered dates. Table `coverage` comes later, so its rule is run here."""
    connection, measure = pipeline.warehouse.connection, _measure_of(pipeline, table)
    thin = []
    if measure:
        dates = coverage_of(connection, measure, pipeline.settings.coverage.min_share)
        dates = dates[dates.groupby("basis")["is_complete"].transform("any") & ~dates["is_complete"].astype(bool)]
        day = next(name for name in _DATES if name in table.key)
        for basis, days in dates.groupby("basis")["date"]:
            if "basis" in table.key:
                thin.append(f"basis = '{basis}' AND {day} IN {_listed(days)}")
            elif basis not in ("y9c", "call_group"):
                thin.append(f"{day} IN {_listed(days)}")
    kept = f"FROM {stored(table)} WHERE NOT ({' OR '.join(thin)})"
    if not thin or not connection.execute(f"{kept} LIMIT 1").fetchall():
        yield
        return
    connection.execute(f"CREATE TEMP VIEW {table.name} AS {kept}")
    try:
        yield
    finally:
        connection.execute(f"DROP VIEW temp.{table.name}")


def _listed(days: Iterable[object]) -> str:
    return f"({', '.join(quoted(str(day)) for day in days)})"


def _measure_of(pipeline: Pipeline, table: Table) -> str | None:
    """The measure whose dates the table has: its own, or else that of the input from which its key comes."""
    if (own := measure_of(table.name)) in MEASURES:
        return own
    for key, source in _SOURCES_BY_KEY:
        if key <= set(table.key) and _is_built_from(pipeline, table.name, source):
            return source
    return None


def _chart(pipeline: Pipeline, table: Table, chart: Chart) -> dg.MarkdownMetadataValue | str:
    connection = pipeline.warehouse.connection
    notes = ["FICTIONAL data"] if pipeline.locations.fictional else []
    for name in set(_DATES) & set(table.key):
        notes.append(f"Rows to {connection.execute(f'SELECT max({name}) FROM {table.name}').fetchall()[0][0]}")
    if "$" in chart.title and _is_built_from(pipeline, table.name, "market_inputs"):
        # Asked afresh, since the table of the currency may not be part of this run.
        query = SqlText(pipeline.step_of["currency"].sql).bind(pipeline.settings)
        (sign,) = connection.execute(query.sql, query.parameters).fetchall()[0]
        chart = chart.model_copy(update={"title": chart.title.replace("$", sign)})
    uri = chart_uri(chart, connection.execute(chart.sql).df(), ". ".join(notes))
    return dg.MetadataValue.md(f"![{_cell(chart.title)}]({uri})") if uri else "No figure to draw."


def _preview(pipeline: Pipeline, table: Table) -> dg.MarkdownMetadataValue:
    cursor = pipeline.warehouse.connection.execute(f"{_most_telling_first(pipeline, table)} LIMIT {_PREVIEW_ROWS}")
    return _markdown([column[0] for column in cursor.description], cursor.fetchall())


def frame_metadata(frame: pd.DataFrame) -> dict[str, Any]:
    """What Dagster shows of a frame that a user's own asset has returned."""
    columns = [dg.TableColumn(str(name), str(kind)) for name, kind in frame.dtypes.items()]
    metadata: dict[str, Any] = {"dagster/row_count": len(frame), "dagster/column_schema": dg.TableSchema(columns)}
    if not frame.empty:
        head = frame.head(_PREVIEW_ROWS)
        head = head.reset_index(allow_duplicates=True) if any(head.index.names) else head
        rows = head.astype(object).where(head.notna(), None).to_numpy()
        metadata["preview"] = _markdown([str(name) for name in head.columns], rows)
    return metadata


def _markdown(names: list[str], values: Iterable[Iterable[object]]) -> dg.MarkdownMetadataValue:
    rows = [[_cell(value) for value in row] for row in values]
    # Dagster squeezes a column to its heading's width, which would break names and dates over many lines.
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    headings = [_cell(name) + "&nbsp;" * (width - len(name)) for name, width in zip(names, widths, strict=True)]
    return dg.MetadataValue.md("\n".join(f"| {' | '.join(line)} |" for line in [headings, ["---"] * len(names), *rows]))


def _most_telling_first(pipeline: Pipeline, table: Table) -> str:
    """The latest date first and, within it, the largest firms."""
    latest = [f"shown.{name} DESC" for name in _DATES if name in table.key]
    keys = [f'shown."{name}"' for name in table.key] or [ordering(table)]
    chart = display().charts.get(table.name)
    if chart and chart.preview_order:
        return f"FROM {table.name} AS shown ORDER BY {', '.join([*latest, chart.preview_order, *keys])}"
    is_unnamed_filer = {"rssd_id", "report_date"} <= set(table.key) and "name" not in table.column_names
    if is_unnamed_filer and _is_built_from(pipeline, table.name, "balance_sheets"):
        basis = "shown.basis" if "basis" in table.key else "'call_bank'"
        return f"""
            SELECT sheet.name, shown.* FROM {table.name} AS shown
            LEFT JOIN balance_sheets AS sheet
                ON sheet.basis = {basis} AND sheet.rssd_id = shown.rssd_id AND sheet.report_date = shown.report_date
            WHERE shown.report_date = (SELECT max(report_date) FROM {table.name})
            ORDER BY sheet.total_assets DESC NULLS LAST, {", ".join(keys)}"""
    largest = [f"shown.{name} DESC NULLS LAST" for name in _SIZES if name in table.column_names and table.key]
    return f"FROM {table.name} AS shown ORDER BY {', '.join([*latest, *largest[:1], *keys])}"


def _is_built_from(pipeline: Pipeline, table: str, source: str) -> bool:
    return any(source in step.inputs for step in upstream_steps(pipeline.step_of[table].name))


def _cell(value: object) -> str:
    if isinstance(value, str):
        return _PUNCTUATION.sub(r"\\\1", " ".join(value.split()))
    if isinstance(value, list):
        return ", ".join([*map(_cell, value[:3]), "…"] if len(value) > 3 else map(_cell, value))
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "" if value is None else str(value).removesuffix(" 00:00:00")
