"""Delimited text: its delimiter, its header and its rows. Every cell stays text."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from bankrisk_dagster.errors import InputError
from bankrisk_dagster.ingest.formats.encoding import as_utf8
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

_DELIMITERS = ",;\t^|"
# The regulators' tab and caret files do not quote, and their text cells hold stray quotes and line breaks.
_UNQUOTED = "\t^"
_SPACED_HEADER = re.compile(r'("[^"]+" )+"[^"]+"')  # as R writes it
_MAX_HEADER_BYTES = 4_000_000
_MAX_FOOTNOTES = 10
_SHORT_BYTES = 20_000

# Otherwise Arrow takes Ctrl-C over for each table that it reads, and starts a thread to do so.
pa.enable_signal_handlers(False)


def text_grid(data: bytes, origin: Origin, is_header: HeaderTest, has_ragged_rows: HeaderTest) -> Grid | list[str]:
    """The table under the first line that passes `is_header`; failing that, the file's first lines."""
    data, guessed_code_page = as_utf8(data, origin)
    stream = io.BytesIO(data)
    lines: list[str] = []
    for number, raw in enumerate(islice(iter(lambda: stream.readline(_MAX_HEADER_BYTES), b""), HEADER_SEARCH_ROWS), 1):
        line = raw.decode(errors="replace").rstrip("\r\n")
        for delimiter in _likely_delimiters(line):
            check_width(line.count(delimiter) + 1, origin, number)
            header = [cell.strip() for cell in _split(line, delimiter)]
            if is_header(header):
                rows = _without_footnotes(data[stream.tell() :], delimiter, origin)
                body = _Body(origin, rows, delimiter, header, number, has_ragged_rows(header))
                above = [_split(title, delimiter) for title in lines]
                return Grid(origin, header, body.load, number, above, delimiter in ",^ ", guessed_code_page)
        lines.append(line)
    return lines


def _likely_delimiters(line: str) -> list[str]:
    if _SPACED_HEADER.fullmatch(line):
        return [" "]
    # A caret that follows another delimiter starts the name of an index.
    counts = {
        mark: line.count(mark) - (len(re.findall(r"[,;\t]\"?\^", line)) if mark == "^" else 0) for mark in _DELIMITERS
    }
    return sorted((mark for mark in counts if counts[mark]), key=counts.__getitem__, reverse=True) or [","]


def cells_of(line: str) -> list[str]:
    return [cell.strip() for cell in _split(line, _likely_delimiters(line)[0])]


def _split(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            pass
    return line.split(delimiter)


def _without_footnotes(body: bytes, delimiter: str, origin: Origin) -> bytes:
    padding = b" \r\n" + delimiter.encode()
    end = len(body)
    for _ in range(_MAX_FOOTNOTES):
        filled = len(body[:end].rstrip(padding))
        start = body.rfind(b"\n", 0, filled) + 1
        last = body[start:filled].decode()
        if not start or last.count('"') % 2 or not is_footnote(_split(last, delimiter)):
            break
        origin.note("info", f"a note under the table was passed over: {shown(last)}")
        end = start
    return body[:end]


@dataclass(frozen=True)
class _Body:
    """The lines under a header."""

    origin: Origin
    data: bytes
    delimiter: str
    header: list[str]
    header_line: int
    has_ragged_rows: bool = False

    def load(self, positions: list[int]) -> Cells:
        if regular := self._load_short(positions) or self._load_regular(positions):
            return regular
        if self.delimiter == "\t":
            # Spreadsheets do quote their tab files, and then the quotes are in order.
            with suppress(InputError):
                return self._load_irregular(positions, self._quoted_rows())
        rows = self._unquoted_rows() if self.delimiter in _UNQUOTED else self._quoted_rows()
        return self._load_irregular(positions, rows)

    def _load_short(self, positions: list[int]) -> Cells | None:
        """Arrow starts a thread for each table, which takes longer than splitting a few lines."""
        if len(self.data) > _SHORT_BYTES or self.delimiter not in _UNQUOTED:
            return None
        text = self.data.decode("utf-8-sig").replace("\r\n", "\n")
        rows = [line.split(self.delimiter) for line in text.removesuffix("\n").split("\n")]
        if not (text and positions) or "\r" in text or any(len(cells) != len(self.header) for cells in rows):
            return None
        table = text_table([[cells[at] for at in positions] for cells in rows], len(positions))
        return table, np.arange(len(rows)) + self.header_line + 1

    def _load_regular(self, positions: list[int]) -> Cells | None:
        """Parse with Arrow, which is fast but needs each line to be one whole row."""
        names = [str(at) for at in positions]
        quoted = self.delimiter not in _UNQUOTED
        if quoted and self.data[self.data.rfind(b"\n", 0, -1) + 1 :].count(b'"') % 2:
            return None
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(self.data),
                arrow_csv.ReadOptions(column_names=list(map(str, range(len(self.header)))), use_threads=False),
                arrow_csv.ParseOptions(delimiter=self.delimiter, quote_char=quoted and '"', ignore_empty_lines=False),
                arrow_csv.ConvertOptions(include_columns=names, column_types=dict.fromkeys(names, pa.string())),
            )
        except pa.ArrowInvalid:
            return None
        if table.num_rows != self.data.count(b"\n") + (not self.data.endswith(b"\n")):
            return None
        return table, np.arange(table.num_rows) + self.header_line + 1

    def _load_irregular(self, positions: list[int], found: Iterator[tuple[int, list[str]]]) -> Cells:
        width = len(self.header)
        named = max(at for at, name in enumerate(self.header) if name) + 1
        if self.has_ragged_rows:
            # A cell beyond the last one read shows that it was not cut.
            named = min(named, max(positions, default=0) + 2)
        rows, lines = [], []
        trailing_delimiter = None
        for line, cells in found:
            if not "".join(cells).strip() or (cells[0].startswith("#") and len(cells) < named):
                continue
            if self.has_ragged_rows and named < width:
                cells = cells[:width]
            if trailing_delimiter is None:
                trailing_delimiter = len(cells) == width + 1
            # A spare empty cell on only some rows is what an unquoted delimiter in a name looks like.
            has_spare = len(cells) == width + 1 and not cells[-1].strip()
            if not (has_spare if trailing_delimiter else named <= len(cells) <= width):
                cause = f"the row has {len(cells):,} cells and the header has {width:,}"
                hint = "the file may be cut short" if len(cells) < width else f"a cell may hold a {self.delimiter!r}"
                raise self.origin.error(f"{cause}; {hint}", line)
            rows.append([cells[at] if at < len(cells) else "" for at in positions])
            lines.append(line)
        return text_table(rows, len(positions)), np.array(lines, dtype=np.int64)

    def _lines(self) -> Iterator[str]:
        return (line.decode().rstrip("\r\n").replace("\r", " ") for line in io.BytesIO(self.data))

    def _quoted_rows(self) -> Iterator[tuple[int, list[str]]]:
        lines = (line + "\n" for line in self._lines())
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        line = self.header_line + 1
        try:
            for cells in reader:
                if any("\n" in cell and cell.count(self.delimiter) >= len(self.header) - 1 for cell in cells):
                    raise self.origin.error("a quote opens here and takes in the rows that follow", line)
                yield line, cells
                line = self.header_line + reader.line_num + 1
        except csv.Error as error:
            raise self.origin.error(f"a quote is not closed where its cell ends ({error})", line) from None

    def _unquoted_rows(self) -> Iterator[tuple[int, list[str]]]:
        """A short line is joined to those after it if together they make exactly one row."""
        width = len(self.header)
        pieces: list[tuple[int, list[str]]] = []
        joined: list[str] = []
        for line, text in enumerate(self._lines(), self.header_line + 1):
            cells = text.split(self.delimiter)
            if len(cells) >= width - (not self.header[-1]) and not pieces:
                yield line, cells
                continue
            if not pieces and not text.strip():
                continue
            pieces.append((line, cells))
            joined = [*joined[:-1], " ".join([*joined[-1:], cells[0]]), *cells[1:]]
            if len(joined) >= width:
                yield from [(pieces[0][0], joined)] if len(joined) == width else pieces
                pieces, joined = [], []
        yield from pieces
