"""Dates as spreadsheets and vendors spell them."""

import re
from calendar import monthrange
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

OPEN_END_YEAR = 9999

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:length]: at for at, name in enumerate(_MONTH_NAMES.split(), 1) for length in (3, 4, None)}
_CLOCK = re.compile(r"(t|,? +|:)\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|e[sd]t|[+-]\d\d(:?\d\d)?)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_YEAR_FIRST = re.compile(r"(\d{4})([-/. ]?)(\d\d|(?<=\D)\d)\2(\d\d|(?<=\D)\d)(?:\.0+)?")
# Two-digit years between dashes are left out: 24-01-15 could also start with the year.
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|(?<!-)\d\d)")
_NAMED_MONTH = [
    re.compile(r"(?P<day>\d\d?)(st|nd|rd|th)?[-/. ]*(?P<month>[a-z]{3,9})[-/., ]*(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<month>[a-z]{3,9})[-/. ]*(?P<day>\d\d?)(st|nd|rd|th)?[-/., ]+(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<year>\d{4})[-/. ]*(?P<month>[a-z]{3,9})[-/. ]*(?P<day>\d\d?)"),
]
_QUARTER = [
    re.compile(r"(?P<year>\d{4})[-: ]?q(?P<quarter>[1-4])"),
    re.compile(r"q(?P<quarter>[1-4])[-/ ]?(?P<year>\d{4})"),
]
_MONTH = [
    re.compile(r"(?P<year>\d{4})[-/m](?P<month>\d\d?)"),
    re.compile(r"(?P<month>[a-z]{3,9}|\d\d?)[-/ ](?P<year>\d{4})"),
    re.compile(r"(?P<year>(19|20)\d\d)(?P<month>\d\d)"),
]
# From 1982 to 2064, where no day count of SAS or Stata can be meant.
_EXCEL_DAY = re.compile(r"([345]\d{4})(\.\d+)?")
_EXCEL_EPOCH = date(1899, 12, 30)


class Readings(NamedTuple):
    """A cell read day first and month first. Either is None if the cell is no date in that order."""

    month_first: date | None
    day_first: date | None


@lru_cache(maxsize=30_000)
def readings(cell: str) -> Readings:
    """The date is the one written, whatever its time and zone. A quarter or a month means its last day."""
    text = _WEEKDAY.sub("", _CLOCK.sub("", " ".join(cell.lower().split()))).removeprefix("'")
    if match := _YEAR_LAST.fullmatch(text):
        first, _, second, year = match.groups()
        return Readings(_date(year, int(first), int(second)), _date(year, int(second), int(first)))
    day = _unambiguous(text)
    return Readings(day, day)


def _unambiguous(text: str) -> date | None:
    if match := _YEAR_FIRST.fullmatch(text):
        return _date(match[1], int(match[3]), int(match[4]))
    for pattern in _NAMED_MONTH:
        if match := pattern.fullmatch(text):
            return _date(match["year"], _MONTHS.get(match["month"], 0), int(match["day"]))
    for pattern in _QUARTER:
        if match := pattern.fullmatch(text):
            month = 3 * int(match["quarter"])
            return _date(match["year"], month, 31 if month in (3, 12) else 30)
    for pattern in _MONTH:
        if match := pattern.fullmatch(text):
            first = _date(
                match["year"], int(match["month"]) if match["month"].isdigit() else _MONTHS.get(match["month"], 0), 1
            )
            return first and first.replace(day=monthrange(first.year, first.month)[1])
    if match := _EXCEL_DAY.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(days=int(match[1]))
    return None


def _date(year: str, month: int, day: int) -> date | None:
    number = int(year)
    if len(year) == 2:
        number += 2000 if number < 60 else 1900
    try:
        return date(number, month, day) if 1700 <= number < 2200 or number == OPEN_END_YEAR else None
    except ValueError:
        return None
