"""FR Y-9C and Call Report files: the regulators' bulk files, NIC's one-firm export and researchers' wide extracts."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bankrisk_dagster.ingest.datasets.holding_companies import IDENTITIES, IDENTITY_COLUMNS, identities
from bankrisk_dagster.ingest.datasets.item_map import mapped_codes
from bankrisk_dagster.ingest.formats.dates import readings
from bankrisk_dagster.ingest.formats.grid import Cells, text_table
from bankrisk_dagster.ingest.formats.labels import label, name_and_unit
from bankrisk_dagster.ingest.formats.rows import BLANK, Rows
from bankrisk_dagster.ingest.formats.sheets import Header, Layout, Sheet, Tables

Y9C_TOTAL_ASSETS = "BHCK2170"
CDR_FILE = re.compile(r"FFIEC[ _]CDR[ _]Call", re.IGNORECASE)
FILER_DETAILS = {
    "name": pa.string(),
    "filing_type": pa.string(),
    "fdic_cert": pa.int64(),
    "holder_rssd_id": pa.int64(),
    "submitted": pa.string(),
}

_ID = "rssd9001 idrssd id_rssd rssd_id rssd entity"
_DATE = "rssd9999 report_date reporting_period_end_date repdte date rcon9999 quarter"
_DETAILS = {
    "name": "rssd9017 financial_institution_name institution_name name rssd9010",
    "filing_type": "financial_institution_filing_type filing_type",
    "fdic_cert": "fdic_certificate_number rssd9050 fdic_cert cert",
    "holder_rssd_id": "rssd9348",
    "entity_type": "rssd9331",
    "submitted": "last_date_time_submission_updated_on",
}
_ONE_FIRM_EXPORT = ("item_name", "value")
_FORM_NAMES = {"y9c": "FR Y-9", "call": "Call Report"}
_FORM_CODES = {
    "y9c": re.compile(r"(?:bh[a-z]{2})[a-z0-9]{1,3}\d"),
    "call": re.compile(r"(?:rcfd|rcon|rcfn|rcfa|rcoa|rcfw|rcow|riad)[a-z0-9]{1,3}\d"),
}
_NUMBER = re.compile(r"-?[\d.,]+")
_COMMERCIAL_BANK = 1
_TOO_MANY_TO_ALL_BE_BLANK = 100
_CELLS_AT_ONCE = 2_000_000
# Junk in more rows than both of these is a fault of the file, not of a bank.
_JUNK_ROWS, _JUNK_SHARE = 3, 0.05


def filings_layout(form: str) -> Layout:
    return Layout(
        expected="a column RSSD9001, IDRSSD or ENTITY beside columns named by MDRM code",
        is_header=lambda header: len(header.cells) > 1 and (header.has(_ID) or header.has(*_ONE_FIRM_EXPORT)),
        parse=lambda sheet: _parse(form, sheet),
        depends_on=" ".join(sorted(mapped_codes())),
    )


def _parse(form: str, sheet: Sheet) -> Tables:
    """For each quarter: `filers/DATE`, `cells/DATE` and `columns/DATE`. A Y-9 file also gives `identities`."""
    if not sheet.header.has(_ID):
        sheet = _as_one_row(sheet)
    codes = _codes(form, sheet)
    if not codes and not sheet.header.has(f"{_DETAILS['filing_type']} {_DETAILS['holder_rssd_id']}"):
        if CDR_FILE.search(sheet.origin.source):
            return {}
        if not sheet.header.has(_DETAILS["name"]):
            sheet.origin.note("warning", "not read: it has no column for any item in the item map")
            return {}
    has_identities = form == "y9c" and sheet.header.has(IDENTITY_COLUMNS["tax_id"])
    columns = {"rssd_id": _ID, "date": _DATE, **_DETAILS, **(IDENTITY_COLUMNS if has_identities else {})}
    all_rows = sheet.rows(columns | {code: code for code in codes})
    rows = _filing_rows(form, all_rows)
    filers = _filers(rows)
    days = rows.quarter_ends("date").to_numpy() if "date" in rows else np.full(len(rows), _date_in_name(sheet))
    tables = {IDENTITIES: identities(all_rows, Y9C_TOTAL_ASSETS)} if has_identities else {}
    for day in np.unique(days):
        quarter, chosen = np.datetime_as_string(day, "D"), days == day
        tables[f"filers/{quarter}"] = filers.filter(chosen)
        if codes:
            ids = filers["rssd_id"].to_numpy()[chosen]
            tables[f"cells/{quarter}"] = pa.concat_tables(_cells(rows.where(chosen), ids, codes, quarter))
    return tables | _columns(tables, codes)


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
    names = {name_and_unit(cell)[0] for cell in sheet.grid.header}
    own = [name.upper() for name in names if _FORM_CODES[form].fullmatch(name)]
    other = next(other for other in _FORM_CODES if other != form)
    if not own and any(map(_FORM_CODES[other].fullmatch, names)):
        raise sheet.error(f"holds {_FORM_NAMES[other]} items, not {_FORM_NAMES[form]} items; move it to {other}/")
    return sorted(mapped_codes().intersection(own))


def _filing_rows(form: str, rows: Rows) -> Rows:
    """Without the captions or dashes under the header, and without institutions that file another form."""
    first = rows.cells("rssd_id")[0].as_py() if len(rows) else "0"
    if not any(map(str.isdigit, first)) and not any(_NUMBER.fullmatch(str(cells[0])) for cells in rows.table.columns):
        rows = rows.after(1)
    if form == "y9c" and Y9C_TOTAL_ASSETS in rows:
        assets = rows.parse_numbers([Y9C_TOTAL_ASSETS], BLANK)
        rows = rows.where(assets.junk[0] | ~np.isnan(assets.values[0]))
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
    columns["filing_type"] = pc.utf8_lpad(columns["filing_type"], 3, "0")
    return pa.table(columns)


def _date_in_name(sheet: Sheet) -> np.datetime64:
    """CDR's schedules have their date nowhere else."""
    for stem in sheet.origin.stems:
        for digits in re.findall(r"(?<!\d)(?:\d{8}|\d{4}-\d\d-\d\d|\d{4}[qQ][1-4])(?!\d)", stem):
            day = readings(digits).month_first or readings(digits[4:] + digits[:4]).month_first
            if day and pd.Timestamp(day).is_quarter_end:
                return np.datetime64(day, "s")
    raise sheet.error("has no date column (RSSD9999), and no quarter's last day, such as 12312019, in its name")


def _cells(rows: Rows, ids: np.ndarray, codes: list[str], quarter: str) -> Iterator[pa.Table]:
    """The filled cells. One that is confidential or junk has a row but no value, so it cannot pass for a zero."""
    _check_units(rows, codes)
    junk_found: dict[int, str] = {}
    dictionary = pa.array(codes)
    step = max(1, _CELLS_AT_ONCE // len(rows))
    for start in range(0, len(codes), step):
        names = codes[start : start + step]
        values, junk, percent = rows.parse_numbers(names, BLANK)
        junk |= percent
        values[junk] = np.nan
        for column in np.flatnonzero(junk.any(axis=1)):
            unreadable = junk[column] & (rows.text(names[column]).str.upper() != "CONF").to_numpy()
            junk_found = dict.fromkeys(np.flatnonzero(unreadable).tolist(), names[column]) | junk_found
        filled = junk | ~np.isnan(values)
        code_at, row_at = np.nonzero(filled)
        code = pa.DictionaryArray.from_arrays((code_at + start).astype(np.int32), dictionary)
        yield pa.table({"rssd_id": ids[row_at], "code": code, "value": pa.array(values[filled], from_pandas=True)})
    for at, name in sorted(junk_found.items()):
        cause = f"{rows.quote(name, at)} is not a number"
        if len(junk_found) > max(_JUNK_ROWS, _JUNK_SHARE * len(rows)):
            raise rows.origin.error(f"{cause}, and {len(junk_found) - 1:,} more rows have such cells", rows.lines[at])
        rows.origin.note("warning", f"{quarter}, line {rows.lines[at]}: {cause}, so the item is unknown", ids[at])


def _check_units(rows: Rows, codes: list[str]) -> None:
    stated = {name_and_unit(rows.headers[code])[1] for code in codes} | rows.title_units
    if other := {"millions", "billions", "trillions"}.intersection(stated):
        raise rows.origin.error(
            f"says it is in {min(other)}; items must be as filed, in thousands", rows.grid.header_line
        )


def _as_one_row(sheet: Sheet) -> Sheet:
    """NIC's export of one firm has an item a line. It becomes a table of one row, with only the items we load."""
    rows = sheet.rows({"item": "item_name", "value": "value"})
    wanted = {label(name) for name in " ".join([_ID, _DATE, *_DETAILS.values(), *mapped_codes()]).split()}
    items: dict[str, tuple[str, int]] = {}
    for item, value, line in zip(
        rows.cells("item").to_pylist(), rows.cells("value").to_pylist(), rows.lines, strict=True
    ):
        # The export gives the date twice, in two spellings.
        if label(item) in wanted and items.setdefault(item, (value, line))[0] != value and label(item) != "reportdate":
            raise sheet.origin.error(f"{item} is given twice with different values", line)
    header = list(items)
    if not (id_at := Header(header).positions(_ID)):
        raise sheet.error("has no line for ID_RSSD")

    def load(positions: list[int]) -> Cells:
        cells = [items[header[at]][0] for at in positions]
        return text_table([cells], len(positions)), np.array([items[header[id_at[0]]][1]])

    return Sheet(replace(sheet.grid, header=header, load=load))
