"""Tables in Excel, Parquet, Stata and SAS transport files."""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from bankrisk_dagster.ingest.formats.grid import (
    HEADER_SEARCH_ROWS,
    Cells,
    Grid,
    HeaderTest,
    check_width,
    is_footnote,
    text_table,
)
from bankrisk_dagster.ingest.formats.origin import Origin, shown
from bankrisk_dagster.ingest.formats.unpack import check_unpacked_size, damage_refused

_BYTES_A_CELL = 8
_EXCEL_ROWS = 1_048_576
_ROWS_AT_ONCE = 4000
_SAS_CARD = 80
_SAS_DATE_FORMATS = ("DATE", "YYMMDD", "MMDDYY", "DDMMYY", "E8601DA")
# pandas reads the zero of IBM's floating point as 16**-65.
_SAS_ZERO = 1e-70


def column_file_grid(data: bytes, origin: Origin) -> Grid | None:
    """The table in a Parquet, Stata or SAS transport file; None if `data` is none of these."""
    if data.startswith(b"PAR1"):
        kind, reader = "Parquet", _parquet
    elif data.startswith(b"<stata_dta>") or (data[:1] in b"nopqrs" and data[1:3] in (b"\1\1", b"\2\1")):
        kind, reader = "Stata", _stata
    elif data.startswith(b"HEADER RECORD*******LIB"):
        kind, reader = "SAS transport (version 5)", _sas_transport
    else:
        return None
    with damage_refused(origin, kind), warnings.catch_warnings(action="ignore"):
        header, read = reader(data, origin)
    check_width(len(header), origin)

    def load(positions: list[int]) -> Cells:
        with damage_refused(origin, kind), warnings.catch_warnings(action="ignore"):
            names = [header[at] for at in positions]
            table = read(names)
            table = pa.table([_plain(table[name]) for name in names], names=names)
            table.validate(full=True)
        return table, np.arange(table.num_rows) + 1

    return Grid(origin, header, load)


_ColumnFile = tuple[list[str], Callable[[list[str]], pa.Table]]


def _plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Numbers as doubles, and all else as text."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        return column.cast(pa.float64(), safe=False)
    if pa.types.is_timestamp(column.type):
        column = column.cast(pa.date32(), safe=False)
    return column.cast(pa.string()).fill_null("")


def _parquet(data: bytes, origin: Origin) -> _ColumnFile:
    from pyarrow import parquet

    file = parquet.ParquetFile(pa.BufferReader(data))
    check_unpacked_size(sum(file.metadata.row_group(at).total_byte_size for at in range(file.num_row_groups)), origin)

    def read(names: list[str]) -> pa.Table:
        check_unpacked_size(file.metadata.num_rows * len(names) * _BYTES_A_CELL, origin)
        return file.read(names, use_threads=False)

    return file.schema_arrow.names, read


def _stata(data: bytes, origin: Origin) -> _ColumnFile:
    with pd.read_stata(io.BytesIO(data), iterator=True) as file:
        header = list(file.variable_labels())

    def read(names: list[str]) -> pa.Table:
        frame = pd.read_stata(io.BytesIO(data), columns=names, convert_categoricals=False)
        return pa.Table.from_pandas(frame, preserve_index=False)

    return header, read


def _sas_transport(data: bytes, origin: Origin) -> _ColumnFile:
    if data.count(b"HEADER RECORD*******MEMBER") > 1:
        raise origin.error("holds several SAS data sets; export one to a file")
    file = pd.read_sas(io.BytesIO(data), format="xport", encoding="latin-1", chunksize=_ROWS_AT_ONCE)
    if len(data) % _SAS_CARD or data[file.record_start + file.nobs * file.record_length :].strip():
        raise origin.error("the SAS transport file is cut short")
    formats = {name: field["nform"].decode() for name, field in zip(file.columns, file.fields, strict=True)}

    def read(names: list[str]) -> pa.Table:
        frame = pd.concat([chunk[names] for chunk in file] or [pd.DataFrame(columns=names, dtype=float)])
        for name in frame.select_dtypes("number"):
            values = frame[name].mask(frame[name].abs() < _SAS_ZERO, 0.0)
            is_date = formats[name].upper().rstrip("NSD") in {form.rstrip("NSD") for form in _SAS_DATE_FORMATS}
            frame[name] = pd.to_datetime(values, unit="D", origin="1960-01-01") if is_date else values
        return pa.Table.from_pandas(frame, preserve_index=False)

    return list(file.columns), read


def workbook_grids(
    data: bytes, origin: Origin, header_tests: Sequence[HeaderTest]
) -> Iterator[Grid | tuple[Origin, list[list[str]]]]:
    """For each worksheet with content: its table or, if no test finds a header in it, its first rows."""
    import openpyxl

    with damage_refused(origin, "Excel"), warnings.catch_warnings(action="ignore"):
        worksheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
    for worksheet in worksheets:
        place = origin if len(worksheets) == 1 else origin.inside(worksheet.title)
        with damage_refused(place, "Excel"), warnings.catch_warnings(action="ignore"):
            worksheet.reset_dimensions()
            top = [[_cell_text(cell) for cell in row] for row in islice(worksheet.rows, HEADER_SEARCH_ROWS)]
        check_width(max(map(len, top), default=0), place)
        at = next((at for is_header in header_tests for at, row in enumerate(top) if is_header(row)), None)
        if at is not None:
            loader = _worksheet_loader(worksheet, at + 1, place)
            yield Grid(place, top[at], loader, at + 1, top[:at], worksheet=worksheet.title)
        elif any(map(any, top)):
            yield place, top


def _worksheet_loader(worksheet: Any, header_line: int, origin: Origin) -> Callable[[list[int]], Cells]:
    def load(positions: list[int]) -> Cells:
        rows: list[list[str]] = []
        lines = []
        footnotes: list[str] = []
        with damage_refused(origin, "Excel"), warnings.catch_warnings(action="ignore"):
            found = worksheet.iter_rows(min_row=header_line + 1, max_col=max(positions) + 1)
            for line, row in enumerate(islice(found, _EXCEL_ROWS), header_line + 1):
                cells = [_cell_text(cell) for cell in row]
                if any(cells):
                    footnotes = [*footnotes, cells[0]] if rows and is_footnote(cells) else []
                    rows.append([cells[at] for at in positions])
                    lines.append(line)
        for footnote in footnotes:
            origin.note("info", f"a note under the table was passed over: {shown(footnote)}")
        kept = len(rows) - len(footnotes)
        return text_table(rows[:kept], len(positions)), np.array(lines[:kept], dtype=np.int64)

    return load


def _cell_text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if isinstance(cell.value, int | float) and "%" in cell.number_format:
        # A quoted or escaped sign is only a label, and does not scale the number.
        is_label = '"%"' in cell.number_format or "\\%" in cell.number_format
        return f"{cell.value * (1 if is_label else 100):.15g}%"
    return str(cell.value).strip()
