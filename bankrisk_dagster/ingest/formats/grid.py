"""What every file format comes down to: a header, and cells that are loaded by column."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from bankrisk_dagster.ingest.formats.origin import Origin

HEADER_SEARCH_ROWS = 60

HeaderTest = Callable[[Sequence[str]], bool]
Cells = tuple[pa.Table, np.ndarray]
"""Columns, and each row's line in its file."""


@dataclass(frozen=True)
class Grid:
    origin: Origin
    header: list[str]
    load: Callable[[list[int]], Cells]
    """Loads the columns at these positions, and no others."""
    header_line: int | None = None
    above: list[list[str]] = field(default_factory=list)
    """The rows before the header: titles and notes."""
    point_is_decimal: bool = True
    """False where the format is also used by locales that write a thousand as 1.000."""
    guessed_code_page: bool = False
    worksheet: str = ""


def check_width(columns: int, origin: Origin, line: int | None = None) -> None:
    if columns > (limit := origin.settings.max_columns):
        raise origin.error(f"its {columns:,} columns are over the limit of {limit:,} (inputs.max_columns)", line)


def is_footnote(cells: Sequence[str]) -> bool:
    """Whether a row at the end of a table is words in its first cell and nothing else."""
    first = cells[0].strip()
    is_words = first.startswith(("#", "*")) or (first[:1].isalpha() and " " in first)
    return is_words and not any(cell.strip() for cell in cells[1:])


def text_table(rows: Sequence[Sequence[str]], width: int) -> pa.Table:
    columns = [pa.array([row[at] for row in rows], pa.string()) for at in range(width)]
    return pa.table(columns, names=[str(at) for at in range(width)])
