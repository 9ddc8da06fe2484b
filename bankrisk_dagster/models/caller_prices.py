"""A library caller's price series, put through the same checks as the pipeline's files."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from bankrisk_dagster.models import price_repairs
from bankrisk_dagster.models.dated import one_series
from bankrisk_dagster.models.options import NotEstimable, PriceWarning
from bankrisk_dagster.models.price_doubts import Doubt, doubtful_moves
from bankrisk_dagster.models.returns import DateLike, day_numbers


class History(NamedTuple):
    days: np.ndarray
    levels: np.ndarray
    doubts: list[Doubt]


def checked_history(
    prices: pd.Series | pd.DataFrame, date: DateLike | None, calendar: np.ndarray | None = None, is_index: bool = False
) -> History:
    """The prices up to `date`, in order and repaired. Each repair raises a `PriceWarning`."""
    name = "the index" if is_index else "the firm"
    days, levels = _days_and_levels(prices)
    days, notes = price_repairs.true_days(days)
    levels, scale_notes = price_repairs.without_wrong_scale(days, levels)
    is_open = ~price_repairs.shut_days(days, levels, calendar, is_index)
    days, levels = days[is_open], levels[is_open]
    for note in [*notes, *scale_notes]:
        warnings.warn(f"{name}: {note}", PriceWarning, stacklevel=3)
    known = days <= (last_day(date) if date is not None else np.inf)
    if not known.any():
        raise NotEstimable("no prices")
    doubts = [doubt for doubt in doubtful_moves(name, days, levels) if doubt.first_day <= days[known][-1]]
    return History(days[known], levels[known], doubts)


def last_day(date: DateLike) -> int:
    return int(day_numbers(pd.Timestamp(date).date()))


def _days_and_levels(prices: pd.Series | pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    prices = one_series(prices)
    if not isinstance(prices.index, pd.DatetimeIndex):
        raise ValueError("prices must be indexed by date")
    known = prices.dropna()
    days, levels = day_numbers(known.index.tz_localize(None)), known.to_numpy(dtype=np.float64)
    if (np.diff(days) == 0).any():
        raise ValueError("a date occurs twice")
    if not (np.isfinite(levels) & (levels > 0)).all() or price_repairs.looks_like_returns(levels):
        raise ValueError("prices must be positive and finite; pass prices, not returns")
    return days, levels


def require_recent(days: np.ndarray, date: DateLike | None, max_days: int) -> None:
    if date is not None and np.busday_count(*np.array([days[-1], last_day(date)], "datetime64[D]")) > max_days:
        raise NotEstimable(f"no price in the last {max_days} trading days")


def caution_from(doubts: Iterable[Doubt], days: np.ndarray, window: int) -> str | None:
    """The doubts that touch the last `window` returns. They also raise a `PriceWarning`."""
    first_day = days[-window:][0]
    found = [doubt.caution for doubt in doubts if doubt.affects == "returns" and doubt.last_day >= first_day]
    for caution in found:
        warnings.warn(caution, PriceWarning, stacklevel=3)
    return "; ".join(found) or None
