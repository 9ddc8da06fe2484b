"""Numbers as spreadsheets and vendors spell them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_PADDING = " \t\r\n\0\xa0\u2009\u200b\u202f\u3000\ufeff"
_EXPONENT = r"(e[+-]?\d{1,3})?"
_GRAMMAR = {
    "point": rf"^[+-]?((\d+|[1-9]\d{{0,2}}((,\d\d)*(,\d{{3}})+|( \d{{3}})+))(\.\d*)?|\.\d+){_EXPONENT}$",
    "comma": rf"^[+-]?((\d+|[1-9]\d{{0,2}}((\.\d{{3}})+|( \d{{3}})+))(,\d*)?|,\d+){_EXPONENT}$",
}
_EITHER_WAY = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_RESPELLINGS = [
    (r"[\x{a0}\x{202f}\x{2009}'’]", " "),
    (r"[−–]", "-"),
    (r"^ ?(us\$|usd|eur|gbp|chf)|(usd|eur|gbp|chf)$|[$€£¥]|%$", ""),
    (r"^ *\( *(.*?) *\) *$|^ *([\d., ]+)-$", r"-\1\2"),
    (r"^ *([+-]?) *| +$", r"\1"),
]


class Numbers(NamedTuple):
    values: np.ndarray
    """NaN where a cell is missing or is not a number."""
    junk: np.ndarray
    """Which cells are neither numbers nor missing."""
    percent: np.ndarray
    """Which cells end in a percent sign."""


def parse_numbers(cells: pa.Array, missing: pa.Array, point_is_decimal: bool, settle: Callable[[int], str]) -> Numbers:
    """Read `cells`, all with one decimal mark.

    Args:
        missing: the spellings of "no value", in lower case.
        point_is_decimal: whether 1.234 is known to be a decimal where all cells are plain numbers.
        settle: gives the mark, `point` or `comma`, when no cell does. It gets the position of a cell in doubt.
    """
    none = np.zeros(len(cells), dtype=bool)
    if pa.types.is_floating(cells.type):
        values = cells.to_numpy(zero_copy_only=False)
        return Numbers(np.where(np.isinf(values), np.nan, values), np.isinf(values), none)
    numbers = Numbers(np.full(len(cells), np.nan), none, none.copy())
    at = np.flatnonzero(pc.binary_length(cells).to_numpy())
    text = cells.take(at)
    if point_is_decimal and (plain := _plain_numbers(text)) is not None:
        numbers.values[at] = plain
        return numbers
    # Whole numbers are most cells of most files, and need none of the patterns.
    whole = _flags(pc.ascii_is_decimal(text))
    numbers.values[at[whole]] = text.filter(whole).cast(pa.float64()).to_numpy()
    at, text = at[~whole], pc.utf8_lower(trimmed(text.filter(~whole)))
    filled = ~_flags(pc.is_in(text, missing))
    at, text = at[filled], text.filter(filled)
    if len(at):
        numbers.percent[at] = _flags(pc.ends_with(text, "%"))
        numbers.values[at] = _spelled_numbers(text, point_is_decimal, lambda doubtful: settle(at[doubtful]))
        numbers.junk[at] = np.isnan(numbers.values[at])
    numbers.junk[np.isinf(numbers.values)] = True
    numbers.values[numbers.junk] = np.nan
    return numbers


def trimmed(cells: pa.Array) -> pa.Array:
    """Text without the spaces, the enclosing quotes or the `="..."` of a spreadsheet's text formula around it."""
    cells = pc.utf8_trim(cells, _PADDING)
    if pc.any(pc.ends_with(cells, '"')).as_py():
        cells = pc.utf8_trim(pc.replace_substring_regex(cells, r'^=?"([^"]*)"$', r"\1"), _PADDING)
    return cells


def decimal_mark(cells: pa.Array) -> str | None:
    """The decimal mark, judged from the cells that can be read in only one way."""
    return _majority(_fits(_respelled(pc.utf8_lower(trimmed(cells)))))


def _plain_numbers(text: pa.Array) -> np.ndarray | None:
    try:
        values = text.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    return values if np.isfinite(values).all() else None


def _spelled_numbers(text: pa.Array, point_is_decimal: bool, settle: Callable[[int], str]) -> np.ndarray:
    text = _respelled(text)
    fits = _fits(text)
    mark = _majority(fits)
    if mark is None:
        doubtful = _flags(pc.match_substring_regex(text, _EITHER_WAY))
        if point_is_decimal:
            doubtful &= _flags(pc.match_substring(text, ","))
        mark = settle(int(doubtful.argmax())) if doubtful.any() else "point"
    digits = pc.replace_substring_regex(text.filter(fits[mark]), "[ ,+]" if mark == "point" else "[ .+]", "")
    values = np.full(len(text), np.nan)
    values[fits[mark]] = pc.replace_substring(digits, ",", ".").cast(pa.float64()).to_numpy()
    return values


def _respelled(text: pa.Array) -> pa.Array:
    for pattern, replacement in _RESPELLINGS:
        text = pc.replace_substring_regex(text, pattern, replacement)
    return text


def _fits(text: pa.Array) -> dict[str, np.ndarray]:
    return {mark: _flags(pc.match_substring_regex(text, grammar)) for mark, grammar in _GRAMMAR.items()}


def _majority(fits: dict[str, np.ndarray]) -> str | None:
    point, comma = (fits["point"] & ~fits["comma"]).sum(), (fits["comma"] & ~fits["point"]).sum()
    return None if point == comma == 0 else "point" if point >= comma else "comma"


def _flags(array: pa.Array) -> np.ndarray:
    return array.to_numpy(zero_copy_only=False)
