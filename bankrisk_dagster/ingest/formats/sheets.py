"""One way into every table, whatever file it came in: find its header, then load the columns wanted."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bankrisk_dagster.ingest.formats.binary import column_file_grid, workbook_grids
from bankrisk_dagster.ingest.formats.delimited import cells_of, text_grid
from bankrisk_dagster.ingest.formats.encoding import as_utf8
from bankrisk_dagster.ingest.formats.grid import Grid, HeaderTest
from bankrisk_dagster.ingest.formats.header_names import in_our_names, likeliest_header, listed, mapping_advice
from bankrisk_dagster.ingest.formats.json_text import decoded_json, is_json
from bankrisk_dagster.ingest.formats.labels import label, name_and_unit
from bankrisk_dagster.ingest.formats.origin import Origin, shown
from bankrisk_dagster.ingest.formats.rows import Rows
from bankrisk_dagster.ingest.formats.unpack import unpack

_MARKUP_SUFFIXES = (".htm", ".html", ".xhtml", ".xml", ".xbrl")

Tables = Mapping[str, pd.DataFrame | pa.Table]


@dataclass(frozen=True)
class Header:
    """A row of column names. Spellings are given in one string, best first: `"rssd_id idrssd rssd9001"`.

    Letter case, spaces, punctuation and a unit after the name make no difference.
    """

    cells: Sequence[str]

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for at, cell in enumerate(self.cells):
            for name in {label(cell), name_and_unit(cell)[0]}:
                positions.setdefault(name, []).append(at)
        return positions

    def positions(self, spellings: str) -> list[int]:
        """Where the first of `spellings` that the header has occurs."""
        return next((at for name in spellings.split() if (at := self._positions.get(label(name)))), [])

    def has(self, *columns: str) -> bool:
        """Whether each column is there under one of its spellings."""
        return all(map(self.positions, columns))


class Sheet:
    """A table whose header has been found."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.origin, self.header = grid, grid.origin, Header(grid.header)

    def error(self, cause: str) -> Exception:
        """An error in the header."""
        return self.origin.error(cause, self.grid.header_line)

    def require(self, *columns: str) -> None:
        for spellings in columns:
            if not self.header.has(spellings):
                advice = mapping_advice(self.origin, spellings.split()[:1], [])
                cause = f"has no column {' or '.join(spellings.split())}, but {listed(self.grid.header)}"
                raise self.error(cause + advice)

    def rows(self, columns: Mapping[str, str | int], report_others: bool = False) -> Rows:
        """Load `columns`, each given by its spellings or position, leaving out blank rows and repeats of the header.

        Args:
            report_others: report the columns not loaded, in a table where one is likely to be a misspelling.
        """
        found = {name: [at] if isinstance(at, int) else self.header.positions(at) for name, at in columns.items()}
        found = {name: positions for name, positions in found.items() if positions}
        loaded = sorted({at for positions in found.values() for at in positions})
        if report_others and (
            others := [cell for at, cell in enumerate(self.grid.header) if cell and at not in loaded]
        ):
            self.origin.note("info", f"columns not read: {', '.join(map(shown, others[:10]))}")
        table, lines = self.grid.load(loaded)
        index = {at: position for position, at in enumerate(loaded)}
        for first, *repeats in found.values():
            if any(not table.column(index[at]).equals(table.column(index[first])) for at in repeats):
                raise self.error(f"column {shown(self.grid.header[first])} occurs twice with different cells")
        table = table.select([index[positions[0]] for positions in found.values()]).rename_columns(list(found))
        headers = {name: self.grid.header[positions[0]] for name, positions in found.items()}
        rows = Rows(self.grid, table, pd.Index(lines), headers)
        return rows.where(~_filler(rows))


def _filler(rows: Rows) -> np.ndarray:
    """Which rows are blank or repeat the header. Most rows are cleared by their first cell."""
    filler = np.ones(len(rows), dtype=bool)
    for name, header in rows.headers.items():
        filler &= pc.is_in(rows.cells(name), pa.array(["", header])).to_numpy(zero_copy_only=False)
        if not filler.any():
            break
    return filler


@dataclass(frozen=True)
class Layout:
    """How the tables of one part of the data folder are recognized and read."""

    expected: str
    """The columns that a header needs, as an error message lists them."""
    is_header: Callable[[Header], bool]
    parse: Callable[[Sheet], Tables]
    """Tidy frames by name. `source_file` is added to each."""
    depends_on: str = ""
    """Whatever else the result depends on, besides the file, the code and the input settings."""
    parse_json: Callable[[Any, Origin], Tables] | None = None
    """For a part that also takes JSON files: tidy frames from a decoded one."""
    needs: Mapping[str, str] = field(default_factory=dict)
    """The spellings of each column that the usual table must have, by which a refusal names the one it lacks."""
    is_fallback_header: Callable[[Header], bool] | None = None
    """A looser test, for a file in which no row passes `is_header`."""
    has_ragged_rows: Callable[[Header], bool] = lambda header: False
    """Whether the table's publisher leaves the last cells off some rows, or puts the delimiter into them."""
    parse_markup: Callable[[bytes, Origin], Tables] | None = None
    """For a part that also takes XML and XHTML files."""
    parse_lines: Callable[[Sequence[str], Origin], Tables] | None = None
    """For a part that also takes text with no header."""


def read_tables(path: Path, origin: Origin, layout: Layout) -> Iterator[tuple[Origin, Tables]]:
    """What `layout` makes of each table in a file. One that looks like data but does not fit it is refused."""
    suffixes = [*([".json"] if layout.parse_json else []), *(_MARKUP_SUFFIXES if layout.parse_markup else [])]
    for member, data in unpack(path, origin, suffixes):
        if layout.parse_markup and _is_markup(data, member):
            yield member, layout.parse_markup(data, member)
        elif layout.parse_json and is_json(data, member):
            yield member, layout.parse_json(decoded_json(data, member), member)
        elif layout.parse_lines and (lines := _lines_without_header(data, member, layout)) is not None:
            yield member, layout.parse_lines(lines, member)
        else:
            for grid in _grids(data, member, layout):
                sheet = Sheet(replace(grid, header=in_our_names(grid.header, member)))
                yield sheet.origin, layout.parse(sheet)


def _lines_without_header(data: bytes, origin: Origin, layout: Layout) -> list[str] | None:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) or column_file_grid(data, origin):
        return None
    lines = as_utf8(data, origin)[0].decode("utf-8-sig").splitlines()
    return None if any(_passes(layout.is_header, origin, cells_of(line)) for line in lines[:5]) else lines


def _is_markup(data: bytes, origin: Origin) -> bool:
    is_xbrl = b"<" in data[:10] and b"xbrl.org" in data[:5000]
    return is_xbrl or origin.file_name.lower().removesuffix(".gz").endswith(_MARKUP_SUFFIXES)


def sheet_of(table: pa.Table, lines: np.ndarray, origin: Origin) -> Sheet:
    """A sheet of cells that are in memory already."""
    header = in_our_names(table.column_names, origin)
    return Sheet(Grid(origin, header, lambda positions: (table.select(positions), lines)))


def _grids(data: bytes, origin: Origin, layout: Layout) -> list[Grid]:
    if not data or data.isspace():
        raise origin.error("the file is empty")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise origin.error("is an old or password-protected Excel file; save it as a plain .xlsx or CSV")
    tests = [partial(_passes, test, origin) for test in (layout.is_header, layout.is_fallback_header) if test]
    if data.startswith(b"PK\x03\x04"):
        return _worksheets(data, origin, layout, tests)
    if grid := column_file_grid(data, origin):
        if any(is_header(grid.header) for is_header in tests):
            return [grid]
        raise origin.error(_no_header([grid.header], origin, layout)[0])
    for is_header in tests:
        if isinstance(
            found := text_grid(data, origin, is_header, partial(_passes, layout.has_ragged_rows, origin)), Grid
        ):
            return [found]
        lines = found
    number, first = next(((number, line.strip()) for number, line in enumerate(lines, 1) if line.strip()), (1, ""))
    if first.lower().startswith(("<!doctype", "<html", "<?xml", "<head")):
        raise origin.error("is a web page, not data; download it again", number)
    if origin.file_name.lower().endswith(".txt") and _is_prose(lines):
        origin.note("warning", "not read: it is text with no table in it")
        return []
    raise origin.error(*_no_header([cells_of(line) for line in lines], origin, layout))


def _passes(test: Callable[[Header], bool], origin: Origin, cells: Sequence[str]) -> bool:
    return test(Header(in_our_names(cells, origin)))


def _worksheets(data: bytes, origin: Origin, layout: Layout, tests: Sequence[HeaderTest]) -> list[Grid]:
    found = list(workbook_grids(data, origin, tests))
    grids, others = [one for one in found if isinstance(one, Grid)], [one for one in found if not isinstance(one, Grid)]
    if not grids:
        cause, _ = _no_header(max((top for _, top in others), key=len, default=[]), origin, layout)
        raise origin.error(cause.replace("no header found", "no worksheet has a header that fits"))
    for place, top in others:
        seen = listed(top[likeliest_header(top)])
        place.note("warning", f"not read: the worksheet has no header that this folder's tables have, but {seen}")
    return grids


def _no_header(rows: Sequence[Sequence[str]], origin: Origin, layout: Layout) -> tuple[str, int]:
    """Why a table is refused, and the line that was likely meant as its header."""
    at = likeliest_header(rows)
    cells = rows[at] if rows else []
    header = Header(in_our_names(cells, origin))
    lacking = [name for name, spellings in layout.needs.items() if not header.has(spellings)]
    unknown = [cell for cell in cells if not any(map(Header([cell]).has, layout.needs.values()))]
    cause = f"no header found; expected {layout.expected}, but it has {listed(cells)}"
    return cause + mapping_advice(origin, lacking, unknown), at + 1


def _is_prose(lines: Sequence[str]) -> bool:
    text = " ".join(lines)
    has_columns = any(mark in text for mark in "\t^|") or sum(map(text.count, ",;")) > text.count(" ")
    return text.isprintable() and not has_columns and sum(map(str.isalpha, text)) > len(text) / 2
