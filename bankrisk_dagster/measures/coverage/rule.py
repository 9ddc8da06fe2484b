"""The one rule that tells a well-covered date from a thin one. docs/methods.md gives it in words."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

_YEAR = timedelta(days=366)
_LEAST_SIZE = 2 / 3


class Count(NamedTuple):
    """The banks that have a figure on a date."""

    date: date
    banks: int
    size: float
    """Their assets or debt together; 0 where the measure knows neither."""


def is_well_covered(count: Count, usual: Count, min_share: float) -> bool:
    if count.banks == 0:
        return False
    # In a list of a few firms, one failure would otherwise leave every later date thin.
    if count.banks >= usual.banks - 1 or usual.banks < 5:
        return True
    # A raised filing threshold removes many banks for good, but almost no assets.
    if count.size >= 0.95 * usual.size > 0 and 3 * count.banks >= usual.banks:
        return True
    return count.banks >= min_share * usual.banks and count.size >= min(min_share, _LEAST_SIZE) * usual.size


def last_well_covered(counts: Sequence[Count], min_share: float) -> date:
    pairs = zip(counts, usual_counts(counts, min_share), strict=True)
    return max(count.date for count, usual in pairs if is_well_covered(count, usual, min_share))


def usual_counts(counts: Sequence[Count], min_share: float) -> list[Count]:
    """What each count is held against. `counts` are those of one measure, in the order of their dates."""
    filled = [count for count in counts if count.banks]
    if not filled:
        return list(counts)
    days = [count.date for count in filled]
    last_good_day, before_the_end = _before_the_thin_end(filled, min_share)
    return [
        before_the_end if count.date > last_good_day else _median_around(count.date, filled, days) for count in counts
    ]


def _median_around(day: date, counts: Sequence[Count], days: Sequence[date]) -> Count:
    """The median within a year either way. It follows a lasting change in the data, and passes over a short one."""
    place = bisect_left(days, day)
    # The dates on either side count however far away they are, so that a lone quarter has a comparison.
    first = min(bisect_left(days, day - _YEAR), max(place - 1, 0))
    last = max(bisect_right(days, day + _YEAR), place + 2)
    near = sorted(counts[first:last], key=_by_banks)
    return near[len(near) // 2]


def _before_the_thin_end(counts: Sequence[Count], min_share: float) -> tuple[date, Count]:
    """The last date that keeps up with those before it, and the fullest date in the year up to it.

    A median would get used to a long thin end, as when two firms' debt stays current after all others' has expired.
    """
    last_year, fullest = [counts[0]], counts[0]
    for count in counts[1:]:
        if is_well_covered(count, fullest, min_share):
            last_year = [*(earlier for earlier in last_year if count.date - earlier.date <= _YEAR), count]
            fullest = max(last_year, key=_by_banks)
    return last_year[-1].date, fullest


def _by_banks(count: Count) -> tuple[int, float]:
    return count.banks, count.size
