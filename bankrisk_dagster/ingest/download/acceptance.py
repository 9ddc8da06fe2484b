"""Whether a download is the file that was asked for, and how much it holds.

The pipeline's own readers judge it, so a file that would stop a run is never stored.
"""

from datetime import date
from pathlib import Path

import pandas as pd
import pyarrow as pa

from bankrisk_dagster.errors import InputError
from bankrisk_dagster.ingest.datasets.fdic import FDIC
from bankrisk_dagster.ingest.datasets.filings import filings_layout
from bankrisk_dagster.ingest.datasets.firms import FIRMS
from bankrisk_dagster.ingest.datasets.market.layouts import PRICES
from bankrisk_dagster.ingest.datasets.rates import RATES
from bankrisk_dagster.ingest.datasets.sec import SEC
from bankrisk_dagster.ingest.datasets.structure import STRUCTURE
from bankrisk_dagster.ingest.download.refusals import NotPublished, WrongContent
from bankrisk_dagster.ingest.download.storing import Extent, zip_members
from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.ingest.formats.sheets import Layout, Sheet, Tables
from bankrisk_dagster.ingest.parse_cache import parse_file
from bankrisk_dagster.settings.inputs import InputSettings


def filings_extent(file: Path, form: str, quarter: date, min_filers: int) -> Extent:
    tables = _read(file, filings_layout(form))
    if others := {name.partition("/")[2] for name in tables if "/" in name} - {str(quarter)}:
        raise WrongContent(f"the file is for {min(others)}, not {quarter}")
    cells = tables.get(f"cells/{quarter}")
    return _filers(len(cells["rssd_id"].unique()) if cells else 0, min_filers)


def financials_extent(file: Path, quarter: date, min_filers: int) -> Extent:
    extent = _dated(_table(file, FDIC, "fdic_financials")["report_date"])
    if not extent.first == extent.last == quarter:
        raise WrongContent(f"the file is not for {quarter}")
    return _filers(extent.rows, min_filers)


def failures_extent(file: Path) -> Extent:
    return _dated(_table(file, FDIC, "bank_failures")["date"])


def structure_extent(file: Path, table: str) -> Extent:
    return Extent(len(_table(file, STRUCTURE, table)))


def fed_curve_extent(file: Path) -> Extent:
    return _dated(_table(file, RATES, "fed_curve_parameters")["date"])


def par_yields_extent(file: Path, year: int) -> Extent:
    dates = _table(file, RATES, "rates")["date"]
    if (pd.to_datetime(dates).dt.year != year).any():
        raise WrongContent(f"the file is not for {year}")
    return _dated(dates)


def series_extent(file: Path, instrument: str, maturity: float) -> Extent:
    rates = _table(file, RATES, "rates")
    if ((rates["instrument"] != instrument) | (rates["maturity"] != maturity)).any():
        raise WrongContent(f"the file is not the {maturity}-year {instrument} rate")
    return _dated(rates["date"])


def scenario_extent(file: Path) -> Extent:
    def parse(sheet: Sheet) -> Tables:
        return {"quarters": sheet.rows({"date": "date"}).dates("date").to_frame("date")}

    layout = Layout("columns Date and Unemployment rate", lambda header: header.has("date", "unemployment_rate"), parse)
    return _dated(_table(file, layout, "quarters")["date"])


def stress_tests_extent(file: Path) -> Extent:
    def parse(sheet: Sheet) -> Tables:
        dates = sheet.rows({"date": "dt_exercise_quarter"}).dates("date", usual="month_first")
        return {"results": dates.to_frame("date")}

    columns = ("dt_exercise_quarter", "id_rssd")
    layout = Layout(f"columns {' and '.join(columns)}", lambda header: header.has(*columns), parse)
    return _dated(_table(file, layout, "results")["date"])


def prices_extent(file: Path) -> Extent:
    return _dated(_table(file, PRICES, "prices")["date"])


def firms_extent(file: Path) -> Extent:
    return Extent(len(_table(file, FIRMS, "firms")))


def ticker_list_extent(file: Path) -> Extent:
    return Extent(len(_table(file, SEC, "sec_tickers")))


def filer_extent(file: Path, table: str, cik: int) -> Extent:
    """For the tables `sec_filers`, `sec_facts` and `filing_facts`. A foreign filer's facts have no rows."""
    rows = _read(file, SEC).get(table)
    if rows is None or set(rows["cik"].to_pylist()) - {cik}:
        raise WrongContent(f"the reply is not about CIK {cik}")
    return Extent(len(rows))


def _filers(count: int, min_filers: int) -> Extent:
    if count < min_filers:
        raise NotPublished(f"the file has only {count} filers (fetch.min_filers is {min_filers})")
    return Extent(count)


def _dated(dates: pd.Series) -> Extent:
    return Extent(len(dates), pd.Timestamp(dates.min()).date(), pd.Timestamp(dates.max()).date())


def _table(file: Path, layout: Layout, name: str) -> pd.DataFrame:
    tables = _read(file, layout)
    if name not in tables:
        raise WrongContent(f"the file holds no {name.replace('_', ' ')}")
    if not len(tables[name]):
        raise NotPublished("the file has no rows")
    return tables[name].to_pandas()


def _read(file: Path, layout: Layout) -> dict[str, pa.Table]:
    if file.stat().st_size == 0 or zip_members(file) == set():
        raise NotPublished("the file is empty")
    try:
        return parse_file(file, Origin(file.name, InputSettings()), layout)
    except InputError as error:
        raise WrongContent(f"the download cannot be read ({error})") from None
