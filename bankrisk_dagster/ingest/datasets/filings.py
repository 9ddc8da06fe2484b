"""FR Y-9C and Call Report files: the regulators' bulk files, one filer's download and researchers' extracts."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bankrisk_dagster.ingest.datasets import long_filings
from bankrisk_dagster.ingest.datasets.filing_dates import date_columns, report_dates, submission_times
from bankrisk_dagster.ingest.datasets.filing_headers import CDR_FILE, DATE, DETAILS, ID, Y9C_TOTAL_ASSETS, codes_in
from bankrisk_dagster.ingest.datasets.filing_values import filled_cells
from bankrisk_dagster.ingest.datasets.holding_companies import IDENTITIES, IDENTITY_COLUMNS, identities
from bankrisk_dagster.ingest.datasets.item_map import mapped_codes
from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.ingest.formats.rows import BLANK, Rows
from bankrisk_dagster.ingest.formats.sheets import Layout, Sheet, Tables

FILER_DETAILS = {
    "name": pa.string(),
    "filing_type": pa.string(),
    "fdic_cert": pa.int64(),
    "holder_rssd_id": pa.int64(),
    "city": pa.string(),
    "state": pa.string(),
}

_FORM_NAMES = {"y9c": "FR Y-9", "call": "Call Report"}
_NUMBER = re.compile(r"-?[\d.,]+")
_COMMERCIAL_BANK = 1
_TOO_MANY_TO_ALL_BE_BLANK = 100


def filings_layout(form: str) -> Layout:
    return Layout(
        expected="a column RSSD9001, IDRSSD or ENTITY beside columns named by MDRM code, or beside mdrm and value",
        is_header=lambda header: len(header.cells) > 1 and (header.has(ID) or long_filings.is_long(header)),
        parse=lambda sheet: _parse(form, sheet),
        depends_on=" ".join(sorted(mapped_codes())),
        has_ragged_rows=long_filings.is_sdf,
        parse_markup=lambda data, origin: _parse_xbrl(form, data, origin),
    )


def _parse_xbrl(form: str, data: bytes, origin: Origin) -> Tables:
    if sheet := long_filings.xbrl_as_wide(data, origin):
        return _parse(form, sheet)
    origin.note("warning", "not read: it is no XBRL filing with any item in the item map")
    return {}


def _parse(form: str, sheet: Sheet) -> Tables:
    """For each quarter: `filers/DATE`, `cells/DATE` and `columns/DATE`. A Y-9 file also gives `identities`."""
    if long_filings.is_long(sheet.header):
        sheet = long_filings.as_wide(sheet)
    codes = _codes(form, sheet)
    lists_holders = form == "y9c" and (
        sheet.header.has(IDENTITY_COLUMNS["tax_id"])
        or any(code.startswith("BHSP") for code in codes_in(sheet.header, form))
    )
    if not (codes or lists_holders or sheet.header.has(f"{DETAILS['filing_type']} {DETAILS['holder_rssd_id']}")):
        if CDR_FILE.search(sheet.origin.source):
            return {}
        if not sheet.header.has(DETAILS["name"]):
            sheet.origin.note("warning", "not read: it has no column for any item in the item map")
            return {}
    columns = {
        "rssd_id": ID,
        "date": DATE,
        **date_columns(sheet),
        **DETAILS,
        **(IDENTITY_COLUMNS if lists_holders else {}),
    }
    all_rows = sheet.rows(columns | {code: code for code in codes})
    rows = _filing_rows(form, all_rows)
    filers, days = _filers(rows), report_dates(sheet, rows)
    is_latest = _is_latest_submission(filers, days, sheet.origin)
    tables = {IDENTITIES: identities(all_rows, Y9C_TOTAL_ASSETS)} if lists_holders else {}
    for day in np.unique(days):
        quarter, chosen = np.datetime_as_string(day, "D"), (days == day) & is_latest
        tables[f"filers/{quarter}"] = filers.filter(chosen)
        if codes:
            ids = filers["rssd_id"].to_numpy()[chosen]
            tables[f"cells/{quarter}"] = pa.concat_tables(filled_cells(rows.where(chosen), ids, codes, quarter))
    return tables | _columns(tables, codes)


def _is_latest_submission(filers: pa.Table, days: np.ndarray, origin: Origin) -> np.ndarray:
    """An amendment replaces the whole filing, so a cell that it leaves blank is not taken from the one before."""
    if filers["submitted"].null_count == len(filers):
        return np.ones(len(filers), bool)
    times = filers["submitted"].to_pandas().fillna(pd.Timestamp(0))
    is_latest = (times == times.groupby([filers["rssd_id"].to_numpy(), days]).transform("max")).to_numpy()
    if not is_latest.all():
        origin.note("info", f"{(~is_latest).sum():,} rows were left out: a later submission amends them")
    return is_latest


def _columns(tables: dict[str, pa.Table], codes: list[str]) -> dict[str, pa.Table]:
    """Each quarter's columns. Stacking quarters makes a blank column of one that was absent; that is undone here."""
    quarters = [name.removeprefix("filers/") for name in tables if name.startswith("filers/")]
    absent: dict[str, set[str]] = {quarter: set() for quarter in quarters}
    if codes and len(quarters) > 1:
        filled = {quarter: set(tables[f"cells/{quarter}"]["code"].unique().to_pylist()) for quarter in quarters}
        for quarter in quarters:
            if len(tables[f"filers/{quarter}"]) >= _TOO_MANY_TO_ALL_BE_BLANK:
                absent[quarter] = set().union(*filled.values()) - filled[quarter]
    return {
        f"columns/{quarter}": pa.table({"code": pa.array(sorted({*codes} - absent[quarter]), pa.string())})
        for quarter in quarters
    }


def _codes(form: str, sheet: Sheet) -> list[str]:
    """The mapped codes that the sheet has a column for."""
    own, other = codes_in(sheet.header, form), next(other for other in _FORM_NAMES if other != form)
    if not own and codes_in(sheet.header, other):
        raise sheet.error(f"holds {_FORM_NAMES[other]} items, not {_FORM_NAMES[form]} items; move it to {other}/")
    return sorted(mapped_codes().intersection(own))


def _filing_rows(form: str, rows: Rows) -> Rows:
    """Without the captions or dashes under the header, and without institutions that file another form."""
    first = rows.cells("rssd_id")[0].as_py() if len(rows) else "0"
    if not any(map(str.isdigit, first)) and not any(_NUMBER.fullmatch(str(cells[0])) for cells in rows.table.columns):
        rows = rows.after(1)
    if form == "y9c" and Y9C_TOTAL_ASSETS in rows:
        # A zero stands for the blank of a holder that files another form.
        assets = rows.parse_numbers([Y9C_TOTAL_ASSETS], BLANK)
        rows = rows.where(assets.junk[0] | (np.nan_to_num(assets.values[0]) != 0))
    if form == "call" and "entity_type" in rows:
        others = rows.numbers("entity_type").fillna(_COMMERCIAL_BANK) != _COMMERCIAL_BANK
        if others.any():
            rows.origin.note("info", f"{others.sum():,} rows that are not commercial banks (RSSD9331) were left out")
        rows = rows.where(~others)
    return rows


def _filers(rows: Rows) -> pa.Table:
    ids, junk = rows.parse_ids("rssd_id")
    rows.refuse(junk | (ids == 0), "rssd_id", "is not an RSSD id")
    columns = {"rssd_id": ids, **{name: pa.nulls(len(rows), kind) for name, kind in FILER_DETAILS.items()}}
    for name in FILER_DETAILS.keys() & rows.headers.keys():
        if FILER_DETAILS[name] == pa.int64():
            numbers, junk = rows.parse_ids(name)
            columns[name] = pa.array(numbers, mask=numbers == 0)
            if junk.any():
                at = int(junk.argmax())
                cause = f"line {rows.lines[at]}: {rows.quote(name, at)} is not an id"
                rows.origin.note("warning", f"{cause}, and is left blank ({junk.sum():,} such cells)", ids[at])
        else:
            text = rows.text_cells(name).cast(pa.string())
            columns[name] = pc.if_else(pc.is_in(text, pa.array(["NA", "0"])), None, text)
    # A spreadsheet turns form 051 into the number 51.
    columns["filing_type"] = pc.utf8_lpad(pc.replace_substring_regex(columns["filing_type"], r"\.0$", ""), 3, "0")
    return pa.table(columns | {"submitted": pa.array(submission_times(rows), pa.timestamp("s"))})
