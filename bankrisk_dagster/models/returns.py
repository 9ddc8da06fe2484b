"""Daily log returns from prices that may have gaps and halts.

A return depends only on prices up to its own day, so later prices never change it.
"""

import datetime
from bisect import bisect_right
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from bankrisk_dagster.models.options import NotEstimable

DateLike = str | datetime.date


@dataclass(frozen=True)
class Returns:
    """Log returns, oldest first. Days are counted from 1970-01-01."""

    starts: np.ndarray
    days: np.ndarray
    spans: np.ndarray
    """The trading days that each return covers."""
    values: np.ndarray
    """Each return over the square root of its span, which gives it one day's variance."""

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, rows: slice) -> Self:
        return type(self)(self.starts[rows], self.days[rows], self.spans[rows], self.values[rows])

    def window(self, day: int, length: int) -> Self:
        """The last `length` returns on or before `day`."""
        return self[window_rows(self.days, day, length)]


def window_rows(days: np.ndarray, last_day: int, length: int) -> slice:
    stop = bisect_right(days, last_day)  # unlike searchsorted, it keeps the GIL
    return slice(max(stop - length, 0), stop)


def day_numbers(dates: ArrayLike) -> np.ndarray:
    return np.asarray(dates, dtype="datetime64[D]").astype(np.int64)


def daily_returns(
    days: np.ndarray, prices: np.ndarray, max_unchanged_days: int, calendar: np.ndarray | None = None
) -> Returns:
    """Returns from positive prices on rising `days`. `calendar` is the market's trading days, where they are known."""
    rows = np.arange(len(prices))
    last_move = np.maximum.accumulate(np.where(np.diff(prices, prepend=np.nan) != 0, rows, 0))
    trading = rows - last_move <= max_unchanged_days
    days, prices = days[trading], prices[trading]
    spans = _spans_by_weekday(days)
    if calendar is not None:
        counted = np.diff(calendar.searchsorted(days, "right"))
        spans = np.where(counted > 1, counted, spans)
    return Returns(days[:-1], days[1:], spans, np.log(prices[1:] / prices[:-1]) / np.sqrt(spans))


def _spans_by_weekday(days: np.ndarray) -> np.ndarray:
    """Without a calendar, a gap of up to a week counts as a market closure, unless the data is weekly."""
    dates = days.astype("datetime64[D]")
    weekdays = np.busday_count(dates[:-1], dates[1:])
    follows_break = np.concatenate([[False], weekdays > 3])[:-1]
    return np.where((weekdays > 5) | ((weekdays > 3) & follows_break), weekdays, 1)


def require_trading(returns: Returns, price_day: int, max_unchanged_days: int) -> None:
    """Refuse a firm whose price on `price_day` was left out of `returns` as a halt."""
    if len(returns) and returns.days[-1] < price_day:
        raise NotEstimable(f"price unchanged for over {max_unchanged_days} days")
