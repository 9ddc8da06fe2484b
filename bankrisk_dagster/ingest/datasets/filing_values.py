"""The cells of a filing as numbers, with amounts in thousands of dollars."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from bankrisk_dagster.ingest.datasets.item_map import date_codes, money_codes
from bankrisk_dagster.ingest.formats.dates import readings
from bankrisk_dagster.ingest.formats.rows import BLANK, LARGEST_MILLIONS, MILLIONS_IN, Rows

_CELLS_AT_ONCE = 2_000_000
# Junk in more rows than both of these is a fault of the file, not of a bank.
_JUNK_ROWS, _JUNK_SHARE = 3, 0.05
# The largest banks may round to millions, but not this many together.
_TOO_MANY_TO_ALL_BE_ROUND = 20


def filled_cells(rows: Rows, ids: np.ndarray, codes: list[str], quarter: str) -> Iterator[pa.Table]:
    """A cell that is confidential or junk has a row but no value, so it cannot pass for a zero."""
    junk_found: dict[int, str] = {}
    dictionary = pa.array(codes)
    step = max(1, _CELLS_AT_ONCE // len(rows))
    for start in range(0, len(codes), step):
        names = codes[start : start + step]
        values, junk, percent = rows.parse_numbers(names, BLANK)
        junk |= percent
        values[junk] = np.nan
        for name in date_codes().intersection(names):
            values[names.index(name)], junk[names.index(name)] = _as_date_numbers(rows, name), False
        _put_in_thousands(values, names, rows)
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


def _as_date_numbers(rows: Rows, name: str) -> np.ndarray:
    """As 20231001, however the file spells them. Filers write 0 for none."""
    cells = rows.cells(name).dictionary_encode()
    texts = [text.removesuffix(".0") for text in cells.dictionary.to_pylist()]
    days = [readings(text).month_first or readings(text[-4:] + text[:-4].zfill(4)).month_first for text in texts]
    return np.array([float(f"{day:%Y%m%d}") if day else np.nan for day in days])[cells.indices.to_numpy()]


def _put_in_thousands(values: np.ndarray, names: list[str], rows: Rows) -> None:
    units = {column: rows.stated_money_unit(name) for column, name in enumerate(names) if name in money_codes()}
    for column, unit in units.items():
        if unit and unit != "thousands":
            rows.origin.take_as(f"money in {unit}")
            values[column] = np.round(values[column] * MILLIONS_IN[unit] * 1000, 3)
    totals = [column for column, unit in units.items() if not unit and names[column].endswith("2170")]
    advice = rows.origin.advice("amount_unit", "ones", "millions", "thousands")
    for column in totals:
        cause = f"is too large to be in thousands of dollars, as filings are; {advice}"
        rows.refuse(values[column] > 1000 * LARGEST_MILLIONS, names[column], cause)
    assets = np.unique(values[totals][values[totals] > 0])
    if len(assets) >= _TOO_MANY_TO_ALL_BE_ROUND and not (assets % 1000).any():
        rows.origin.note("warning", f"all assets end in 000, so its unit may be whole dollars; if so, {advice}")
    elif len(assets) and (assets % 1 > 0).mean() > 0.5:
        rows.origin.note("warning", f"assets have decimals, so its unit may not be thousands; if so, {advice}")
