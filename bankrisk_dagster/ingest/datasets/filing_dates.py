"""Which quarter a filing is of, and when it was submitted."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from bankrisk_dagster.errors import InputError
from bankrisk_dagster.ingest.datasets.filing_headers import CDR_FILE, DATE, DETAILS
from bankrisk_dagster.ingest.formats.dates import readings
from bankrisk_dagster.ingest.formats.labels import label
from bankrisk_dagster.ingest.formats.rows import BLANK, Rows
from bankrisk_dagster.ingest.formats.sheets import Sheet

_LIKE_A_DATE_COLUMN = re.compile(r".*(date|period|quarter|qtr|asof).*|dt|yq|yrq|year")
_DATE_IN_TEXT = re.compile(
    r"(?<!\d)(?:\d{8}|\d{4}-\d\d-\d\d|\d\d?/\d\d/\d{4}|\d{4} ?[qQ][1-4]|[A-Z][a-z]+ \d\d, \d{4})(?!\d)"
)
_CLOCK = r"(?i)(\d\d?):(\d\d)(?::(\d\d))?[.\d]* ?([ap])?"


def date_columns(sheet: Sheet) -> dict[str, int]:
    """The columns that may hold the report date: those that we know, best first, then any that is named like one."""
    header = sheet.header
    known = [at for name in DATE.split() for at in header.positions(name)]
    submitted = header.positions(DETAILS["submitted"])
    alike = [at for at, cell in enumerate(header.cells) if _LIKE_A_DATE_COLUMN.fullmatch(label(cell))]
    return {f"date {at}": at for at in [*known, *alike] if at not in submitted}


def report_dates(sheet: Sheet, rows: Rows) -> np.ndarray:
    """Each row's quarter end: from a column, else from a title, and only else from the file's name."""
    rows = _with_years_joined_to_quarters(sheet, rows)
    names = [name for name in date_columns(sheet) if name in rows]
    known = [name for name in names if label(rows.headers[name]) in map(label, DATE.split())]
    # WRDS has two date columns, and leaves one blank in some years.
    filled = [name for name in names if not rows.text(name).fillna("").str.lower().isin(BLANK).any()]
    for name in filled:
        if name in known:
            return rows.quarter_ends(name).to_numpy()
        try:
            days = rows.quarter_ends(name).to_numpy()
        except InputError:
            continue
        sheet.origin.take_as(f"report dates from column {rows.headers[name]}")
        return days
    if known:
        days = pd.concat([rows.dates(name, required=False) for name in known], axis=1).bfill(axis=1).iloc[:, 0]
        rows.refuse(days.isna(), known[0], "must be a date")
        rows.refuse(~days.dt.is_quarter_end, known[0], "is not the last day of a quarter")
        return days.to_numpy()
    return np.full(len(rows), _one_date(sheet, rows))


def _with_years_joined_to_quarters(sheet: Sheet, rows: Rows) -> Rows:
    named = {label(rows.headers[name]): name for name in date_columns(sheet) if name in rows}
    year, quarter = named.get("year"), named.get("quarter", named.get("qtr"))
    if not (year and quarter):
        return rows
    numbers = rows.text(quarter).str.extract(r"^[qQ]?([1-4])(?:\.0)?$", expand=False)
    joined = rows.text(year).str.removesuffix(".0") + "Q" + numbers
    return rows.with_cells(quarter, joined.fillna(rows.text(quarter)))


def _one_date(sheet: Sheet, rows: Rows) -> np.datetime64:
    """CDR's schedules have their date only in their names."""
    titles = [cell for row in sheet.grid.above for cell in row]
    day = _quarter_end_in(titles) or _quarter_end_in(sheet.origin.stems)
    if not day:
        raise sheet.error("has no date column (RSSD9999), and no quarter's last day, such as 12312019, in its name")
    if "submitted" not in rows and not CDR_FILE.search(sheet.origin.source):
        distinct = rows.where(~rows.table.to_pandas().duplicated())
        cause = "occurs twice, as if for several quarters, and there is no date column (RSSD9999)"
        distinct.refuse(distinct.text("rssd_id").duplicated(), "rssd_id", cause)
    return day


def _quarter_end_in(texts: Iterable[str]) -> np.datetime64 | None:
    for text in texts:
        for found in _DATE_IN_TEXT.findall(text):
            day = readings(found).month_first or readings(found[4:] + found[:4]).month_first
            if day and pd.Timestamp(day).is_quarter_end:
                return np.datetime64(day, "s")
    return None


def submission_times(rows: Rows) -> pd.Series:
    """When each row was submitted, where the file says so."""
    if "submitted" not in rows:
        return pd.Series(pd.NaT, rows.lines, dtype="datetime64[s]")
    try:
        days = rows.dates("submitted", required=False, usual="month_first")
    except InputError as error:
        rows.origin.note("warning", f"its times of submission are not used: {error.cause}")
        return pd.Series(pd.NaT, rows.lines, dtype="datetime64[s]")
    clock = rows.text("submitted").str.replace(r"^\d\d[A-Za-z]{3}\d{4}:", "", regex=True).str.extract(_CLOCK)
    hours, minutes, seconds = (clock[part].astype(float).fillna(0) for part in range(3))
    hours = hours.where(clock[3].isna(), hours % 12 + 12 * clock[3].isin(["p", "P"]))
    return (days + pd.to_timedelta(3600 * hours + 60 * minutes + seconds, "s")).astype("datetime64[s]")
