"""The loaded columns of a table, validated as they are given a type."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bankrisk_dagster.ingest.formats.dates import OPEN_END_YEAR, readings
from bankrisk_dagster.ingest.formats.grid import Grid
from bankrisk_dagster.ingest.formats.labels import currency_in, name_and_unit, units_in
from bankrisk_dagster.ingest.formats.numerals import Numbers, decimal_mark, parse_numbers, trimmed
from bankrisk_dagster.ingest.formats.origin import Origin, shown

BLANK = ("", ".", "na", "nan", "null", "none", "<na>", "nat", "-", "–", "—")
MISSING = (*BLANK, "--", "nd", "n/a", "n.a.", "#n/a", "#n/a n/a")

MILLIONS_IN = {"ones": 1e-6, "thousands": 1e-3, "millions": 1.0, "billions": 1e3, "trillions": 1e6}
_PARTS_OF_ONE = {"fraction": 1, "percent": 100, "basis_points": 10_000}
# No firm has had assets or a market value of $20 trillion.
LARGEST_MILLIONS = 2e7
_LARGEST_ID = 2**31 - 1
_EARLIEST, _LATEST = np.datetime64("1700-01-01"), np.datetime64("2200-01-01")


@dataclass(frozen=True)
class Rows:
    """Each typed column is a series indexed by line. A column that the file lacks reads as all missing."""

    grid: Grid
    table: pa.Table
    lines: pd.Index
    headers: Mapping[str, str]
    """How the file spells each loaded column's name."""

    @property
    def origin(self) -> Origin:
        return self.grid.origin

    @property
    def title_units(self) -> set[str]:
        return units_in(cell for row in self.grid.above for cell in row)

    def __contains__(self, name: str) -> bool:
        return name in self.headers

    def __len__(self) -> int:
        return len(self.lines)

    def where(self, keep: np.ndarray | pd.Series) -> Self:
        keep = np.asarray(keep, dtype=bool)
        return self if keep.all() else replace(self, table=self.table.filter(keep), lines=self.lines[keep])

    def after(self, count: int) -> Self:
        return replace(self, table=self.table.slice(count), lines=self.lines[count:])

    def renamed(self, names: Mapping[str, str]) -> Self:
        headers = {names.get(name, name): header for name, header in self.headers.items()}
        return replace(self, table=self.table.rename_columns(list(headers)), headers=headers)

    def with_cells(self, name: str, text: pd.Series) -> Self:
        cells = pa.array(text.fillna("").tolist(), pa.string())
        return replace(self, table=self.table.set_column(self.table.column_names.index(name), name, cells))

    def view(self, columns: Mapping[str, str], headers: Mapping[str, str]) -> Self:
        """Some columns under other names. The rest stay at hand, to settle a decimal mark."""
        table = self.table
        for name, loaded_as in columns.items():
            table = table.append_column(name, self.table[loaded_as])
        return replace(self, table=table, headers=headers)

    def refuse(self, bad: np.ndarray | pd.Series, name: str, cause: str) -> None:
        """Stop at the first row that `bad` marks, quoting its cell in column `name` before `cause`."""
        if (bad := np.asarray(bad, dtype=bool)).any():
            at = int(bad.argmax())
            raise self.origin.error(f"{self.quote(name, at)} {cause}", self.lines[at])

    def quote(self, name: str, at: int) -> str:
        cell = self.cells(name)[at].as_py()
        return f"{shown(cell) if cell else 'the blank cell'} in column {shown(self.headers.get(name, name))}"

    def cells(self, name: str) -> pa.Array:
        """A column as trimmed text, with "" for a blank."""
        if name not in self:
            return pa.repeat("", len(self))
        column = self.table[name].combine_chunks()
        if pa.types.is_floating(column.type):
            return pc.if_else(pc.is_nan(column), "", column.cast(pa.string())).fill_null("")
        return trimmed(column)

    def text(self, name: str, required: bool = False) -> pd.Series:
        return pd.Series(pd.array(self.text_cells(name, required), dtype="str"), self.lines)

    def text_cells(self, name: str, required: bool = False) -> pa.Array:
        """A column as trimmed text, with null for a blank."""
        cells = self.cells(name)
        if self.grid.guessed_code_page and not pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
            page = self.origin.settings.code_page
            self.origin.note("info", f"not UTF-8, so accented letters were read as {page} (inputs.code_page)")
        cells = pc.replace_substring(cells, "\xa0", " ")
        blank = pc.equal(cells, "")
        if required:
            self.refuse(blank, name, "must be filled")
        return pc.if_else(blank, None, cells)

    def keywords(self, name: str, required: bool = False) -> pd.Series:
        """Words that are compared with others, in lower case and without a full stop."""
        return self.text(name, required).str.normalize("NFKC").str.lower().str.rstrip(".")

    def parse_numbers(self, names: Sequence[str], missing: Sequence[str] = MISSING) -> Numbers:
        """Parse several columns as numbers, one array row for each. Unreadable cells are marked, not refused."""
        schema = self.table.schema
        typed = {name for name in names if name in self and pa.types.is_floating(schema.field(name).type)}
        shape = (len(names), len(self))
        block = Numbers(np.full(shape, np.nan), np.zeros(shape, bool), np.zeros(shape, bool))
        for is_typed in (True, False):
            at = [at for at, name in enumerate(names) if name in self and (name in typed) == is_typed]
            if at and len(self):
                for target, found in zip(block, self._parse_together([names[i] for i in at], missing), strict=True):
                    target[at] = found.reshape(len(at), -1)
        return block

    def _parse_together(self, names: Sequence[str], missing: Sequence[str]) -> Numbers:
        def settle(position: int) -> str:
            marks = {decimal_mark(cells) for cells in self.table.columns if pa.types.is_string(cells.type)} - {None}
            if mark := marks.pop() if len(marks) == 1 else self.origin.choice("decimal_mark"):
                return mark
            column, at = divmod(int(position), len(self))
            advice = self.origin.advice("decimal_mark", "point", "comma")
            cause = f"{self.quote(names[column], at)} could have a decimal mark or a thousands separator; {advice}"
            raise self.origin.error(cause, self.lines[at])

        cells = pa.concat_arrays([chunk for name in names for chunk in self.table[name].chunks])
        point_is_decimal = self.grid.point_is_decimal and self.origin.choice("decimal_mark") != "comma"
        return parse_numbers(cells, pa.array(missing), point_is_decimal, settle)

    def numbers(self, name: str, missing: Sequence[str] = MISSING) -> pd.Series:
        values, junk, percent = self.parse_numbers([name], missing)
        self.refuse(junk[0] | percent[0], name, "is not a number")
        return pd.Series(values[0], self.lines)

    def ids(self, name: str, required: bool = False) -> pd.Series:
        """Whole numbers such as RSSD ids. Publishers write 0 for "none"."""
        ids, junk = self.parse_ids(name)
        self.refuse(junk, name, "is not an id")
        if required:
            self.refuse(ids == 0, name, "must be an id")
        return pd.Series(pd.arrays.IntegerArray(ids, ids == 0), self.lines)

    def parse_ids(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """Ids, with 0 for none, and which cells are junk."""
        values, junk, percent = (part[0] for part in self.parse_numbers([name]))
        junk |= percent | (values % 1 > 0) | (values < 0) | (values > _LARGEST_ID)
        return np.where(junk | np.isnan(values), 0, values).astype(np.int64), junk

    def amounts(self, name: str, usual: str | None = None) -> pd.Series:
        """Money in millions, from the unit in the header, the title or the settings.

        Args:
            usual: the publisher's unit, for a file that states none. Without it, millions are taken and reported.
        """
        values = self.numbers(name)
        if values.isna().all():
            return values
        in_header = {name: name_and_unit(header)[1] for name, header in self.headers.items()}
        self.refuse(values.notna() & (in_header[name] in _PARTS_OF_ONE), name, "is a ratio, not money")
        unit = self.stated_money_unit(name) or usual
        if unit is None:
            too_large = values.abs() > LARGEST_MILLIONS
            advice = "put the unit in the header, as in `equity ($ thousands)`, or "
            advice += self.origin.advice("amount_unit", "thousands", "ones", "millions")
            if in_header[name] == "currency":
                self.refuse(values.notna() & ~too_large.any(), name, f"has a currency but no unit; {advice}")
                self.origin.take_as("money in ones")
                return values / 1e6
            if others := (MILLIONS_IN.keys() - {"millions"}) & {*in_header.values()}:
                self.refuse(values.notna(), name, f"has no unit, while another column is in {min(others)}; {advice}")
            self.refuse(too_large, name, f"is too large to be in millions; {advice}")
            self.origin.note("info", "states no unit of money, so it was read in millions (inputs.amount_unit)")
        self.origin.take_as(f"money in {unit}" if unit else "money taken to be in millions")
        scale = MILLIONS_IN[unit or "millions"]
        if usual == "thousands" and not self.states_unit(name):
            advice = self.origin.advice("amount_unit", "ones", "thousands")
            self.refuse(values.abs() * scale > LARGEST_MILLIONS, name, f"is too large to be in {usual}; {advice}")
        return values * scale if scale >= 1 else values / round(1 / scale)

    def states_unit(self, name: str) -> bool:
        """Whether the unit of a column of money is known, rather than taken to be millions."""
        in_header = name_and_unit(self.headers[name])[1]
        return bool(in_header or self.stated_money_unit(name))

    def stated_money_unit(self, name: str) -> str | None:
        return self._stated_unit(name, MILLIONS_IN) or self.origin.choice("amount_unit")

    def stated_currency(self, name: str) -> str | None:
        """The currency that the header or a title names. `$` alone could be anyone's dollar."""
        titles = " ".join(cell for row in self.grid.above for cell in row)
        return currency_in(self.headers.get(name, "")) or currency_in(f"title {titles}")

    def fractions(self, name: str, usual: str | None = None, largest: float = 1.0) -> pd.Series:
        """Rates or ratios as fractions, from the unit in the cells, the header, the title or the settings.

        Args:
            usual: the unit to take where nothing states one and the values allow it. Without it, that is refused.
            largest: the most that a fraction could be. A larger value shows that the column is in percent.
        """
        values, junk, percent = (part[0] for part in self.parse_numbers([name]))
        self.refuse(junk, name, "is not a number")
        filled = np.nan_to_num(values) != 0
        unit = self.stated_rate_unit(name)
        if percent.any():
            self.refuse(filled & ~percent & (unit != "percent"), name, "lacks the percent sign that other cells have")
            unit = "percent"
        elif unit is None:
            unit = "percent" if (np.abs(values) > largest).any() else usual
        if unit is None:
            advice = self.origin.advice("rate_unit", "fraction", "percent")
            self.refuse(
                filled, name, f"could be a percentage or a fraction; add (%) or (fraction) to the header, or {advice}"
            )
        if unit and filled.any():
            self.origin.take_as(f"rates as {unit.replace('_', ' ')}")
        return pd.Series(values / _PARTS_OF_ONE[unit or "fraction"], self.lines)

    def stated_rate_unit(self, name: str) -> str | None:
        return self._stated_unit(name, _PARTS_OF_ONE) or self.origin.choice("rate_unit")

    def _stated_unit(self, name: str, units: Mapping[str, float]) -> str | None:
        if (unit := name_and_unit(self.headers.get(name, name))[1]) in units:
            return unit
        stated = self.title_units & set(units)
        if len(stated) > 1:
            cause = f"the lines above the header speak of {' and '.join(sorted(stated))}; put the unit in each header"
            raise self.origin.error(cause, self.grid.header_line)
        return stated.pop() if stated else None

    def dates(self, name: str, required: bool = True, usual: str | None = None) -> pd.Series:
        """Days. In a column that is not required, the year 9999 is an open end and reads as missing.

        Args:
            usual: the publisher's order, `month_first` or `day_first`, for a column that does not settle it.
        """
        cells = self.cells(name)
        try:
            days = cells.cast(pa.date32()).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            days = None
        if days is None or ((days < _EARLIEST) | (days >= _LATEST)).any():
            days = self._spelled_dates(name, cells, usual)
        days = np.where(days >= np.datetime64(f"{OPEN_END_YEAR}-01-01"), np.datetime64("NaT"), days)
        if required:
            self.refuse(np.isnat(days), name, "must be a date")
        return pd.Series(days.astype("datetime64[s]"), self.lines)

    def _spelled_dates(self, name: str, cells: pa.Array, usual: str | None) -> np.ndarray:
        encoded = cells.dictionary_encode()
        spellings, at = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
        filled = np.array([spelling.lower() not in (*MISSING, "0") for spelling in spellings], dtype=bool)[at]
        both = pa.array([day for spelling in spellings for day in readings(spelling)], pa.date32())
        month_first, day_first = both.to_numpy(zero_copy_only=False).reshape(-1, 2)[at].T
        self.refuse(filled & np.isnat(month_first) & np.isnat(day_first), name, "is not a date; write it as 2024-01-31")
        not_month_first, not_day_first = filled & np.isnat(month_first), filled & np.isnat(day_first)
        if not_month_first.any() and not_day_first.any():
            fewer = min(not_month_first, not_day_first, key=np.sum)
            self.refuse(fewer, name, "has day and month in the other order than the rest of the column")
        if not_month_first.any() or not_day_first.any():
            self.origin.take_as(f"dates with the {'day' if not_month_first.any() else 'month'} first")
            return day_first if not_month_first.any() else month_first
        order = self.origin.choice("date_order") or usual
        if order is None:
            advice = self.origin.advice("date_order", "day_first", "month_first")
            self.refuse(filled & (month_first != day_first), name, f"could be day-first or month-first; {advice}")
        return day_first if order == "day_first" else month_first

    def quarter_ends(self, name: str) -> pd.Series:
        days = self.dates(name)
        self.refuse(~days.dt.is_quarter_end, name, "is not the last day of a quarter")
        return days
