"""A library caller's series or frame, indexed by its dates and in their order."""

import datetime
import re
import warnings
from typing import Any

import pandas as pd

_DATE_NAME = re.compile(r"(?i)(trade|data|cal|dlycal)?[ _]?(dates?|dt)|datetime|time(stamp)?|day|week|month|period")
_HAS_A_YEAR = re.compile(r".*(19|20)\d\d.*|\d\d?[-/.]\w+[-/.]\d\d")


def in_date_order(data: Any) -> Any:
    """`data` with a column of dates as its index, oldest first. Anything without dates stays as it is."""
    if not isinstance(data, pd.Series | pd.DataFrame):
        return data
    frame = pd.DataFrame(data)
    columns = [at for at, (name, values) in enumerate(frame.items()) if _holds_dates(name, values)]
    if len(columns) == frame.shape[1] > 0 or len(columns) > 1:
        raise ValueError("pass figures that are indexed by date, or that have one column of dates beside them")
    if columns:
        dates = _as_dates(pd.Index(frame.iloc[:, columns[0]]))
        if dates is None:
            raise ValueError(f"column {frame.columns[columns[0]]!r} is not dates; convert it with pd.to_datetime")
        data = frame.iloc[:, [at for at in range(frame.shape[1]) if at != columns[0]]]
    elif (dates := _as_dates(data.index)) is None:
        return data
    data = data.set_axis(dates)
    data = data[data.index.notna()] if data.index.hasnans else data
    if not data.index.is_unique:
        # A blank row beside a filled one of the same day does no harm.
        data = data.dropna(how="all")
        if not data.index.is_unique:
            raise ValueError("a date occurs twice")
    return data if data.index.is_monotonic_increasing else data.sort_index()


def one_series(data: pd.Series | pd.DataFrame) -> pd.Series:
    data = in_date_order(data)
    if isinstance(data, pd.DataFrame) and data.shape[1] != 1:
        raise ValueError(f"pass a Series or a frame of one column, not {data.shape[1]} columns")
    return data.iloc[:, 0] if isinstance(data, pd.DataFrame) else data


def _holds_dates(name: object, values: pd.Series) -> bool:
    if values.dtype == float and (values.to_numpy() % 1 > 0).any():
        return False
    return _as_dates(pd.Index(values)) is not None or (
        bool(_DATE_NAME.fullmatch(str(name))) and not str(name).isupper()
    )


def _as_dates(labels: pd.Index) -> pd.DatetimeIndex | None:
    """None if they are not dates."""
    if isinstance(labels, pd.DatetimeIndex):
        return labels
    if isinstance(labels, pd.PeriodIndex):
        return labels.to_timestamp(how="end").normalize()
    known = labels.dropna() if labels.nlevels == 1 else labels[:0]
    if known.empty:
        return None
    if pd.api.types.is_numeric_dtype(labels):
        if pd.api.types.is_bool_dtype(labels) or not 19000101 <= known.min() <= known.max() <= 21001231:
            return None
        dates = pd.to_datetime(labels, format="%Y%m%d", errors="coerce")
        return dates if dates.notna().sum() == len(known) else None
    if isinstance(known[0], datetime.date):
        # Stamps can mix the offsets of summer and winter, so each drops its own.
        return pd.DatetimeIndex([pd.Timestamp(stamp).tz_localize(None) for stamp in labels])
    return _from_text(labels) if isinstance(known[0], str) and _HAS_A_YEAR.fullmatch(known[0]) else None


def _from_text(labels: pd.Index) -> pd.DatetimeIndex:
    text = labels.str.replace(r"(?<=\d\d:\d\d)( ?Z|[+-]\d\d:?\d\d)$", "", regex=True)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        orders = (False,) if re.match(r"\d{4}", text.dropna()[0]) else (False, True)
        tried = [pd.to_datetime(text, dayfirst=is_day_first, errors="coerce") for is_day_first in orders]
    fits = [dates for dates in tried if dates.notna().sum() == text.notna().sum()]
    if not fits or not fits[0].equals(fits[-1]):
        raise ValueError("the dates are text that cannot be read in one way; convert them with pd.to_datetime")
    return fits[0]
