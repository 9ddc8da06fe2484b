"""Tells a share's price from its total return, where a file gives one close and lists the dividends.

A vendor adjusts for a dividend by lowering all earlier closes by its share of the last of them. That can be undone
exactly, and the cents show when it was done right: stocks trade in whole cents, and now and then in halves.
"""

from typing import Literal

import numpy as np

Reading = Literal["adjusted", "cut", "unadjusted", "rounded", "unknown"]

# Splits that a file may be adjusted for without listing them. Half cents cover the double of each.
_UNLISTED_SPLITS = (1, 1.05, 1.5, 2, 1.02, 1.03, 1.04, 1.1, 1.25, 1.05**2, 1.05**3, 1.05**4, 3, 4)
_DAYS_COMPARED = 100
_MOST_DAYS = 0.6
_FEWEST_CLOSES = 12
_LARGEST_LATER_GROWTH = 3


def read_closes(closes: np.ndarray, dividends: np.ndarray, later_splits: np.ndarray) -> tuple[Reading, np.ndarray]:
    """What the closes are, and the price adjusted for splits alone, which is NaN where that is `unknown`.

    `cut` closes are adjusted for dividends after their last day too. `rounded` ones are exact cents, which adjusted
    closes may have been rounded to; they are taken as they are.
    """
    rows = _telling_rows(closes, dividends)
    price = without_adjustment(closes, dividends)
    as_given, undone = (_share_in_cents(levels[rows] * later_splits[rows]) for levels in (closes, price))
    if undone >= max(as_given, 0.9):
        return "adjusted", price
    if as_given > max(undone, 0.9):
        if not np.array_equal(closes[rows], closes[rows].round(2)):
            return "unadjusted", closes
        return ("rounded", closes) if _may_fall_by_dividends(closes, dividends) else ("adjusted", price)
    if growth := _later_growth(closes[rows] * later_splits[rows], price[rows] * later_splits[rows]):
        return "cut", price + growth * closes
    if as_given > max(undone, _MOST_DAYS):
        return "unadjusted", closes
    # Closes after the last dividend are as traded, unless the file was cut.
    newest = slice(max(_last_dividend(dividends), len(closes) - _DAYS_COMPARED), None)
    if undone > _MOST_DAYS or _in_cents(closes[newest] * later_splits[newest]).mean() > 0.9:
        return "adjusted", price
    return "unknown", np.full(len(closes), np.nan)


def without_adjustment(closes: np.ndarray, dividends: np.ndarray) -> np.ndarray:
    """The prices behind adjusted closes, if no dividend followed the last."""
    yields = dividends[1:] / closes[:-1]
    return closes * (1 + np.append(np.cumsum(yields[::-1])[::-1], 0))


def with_dividends(prices: np.ndarray, dividends: np.ndarray) -> np.ndarray:
    """A total return index that ends at the last price."""
    growth = 1 + dividends[1:] / prices[1:]
    return prices / np.append(np.cumprod(growth[::-1])[::-1], 1)


def _last_dividend(dividends: np.ndarray) -> int:
    return int(np.flatnonzero(dividends).max(initial=0))


def _telling_rows(closes: np.ndarray, dividends: np.ndarray) -> np.ndarray:
    """The days around the last dividend, without repeats of a close."""
    middle = _last_dividend(dividends) or len(closes)
    rows = np.arange(max(middle - _DAYS_COMPARED, 0), min(middle + _DAYS_COMPARED, len(closes)))
    return rows[np.sort(np.unique(closes[rows], return_index=True)[1])]


def _in_cents(prices: np.ndarray) -> np.ndarray:
    halves = prices * 200
    # Yahoo keeps seven digits.
    return np.abs(halves - halves.round()) < 0.03 + 4e-7 * halves


def _share_in_cents(prices: np.ndarray) -> float:
    splits = _UNLISTED_SPLITS if len(prices) >= _FEWEST_CLOSES else (1,)
    return float(_in_cents(np.outer(splits, prices)).mean(axis=1).max())


def _may_fall_by_dividends(closes: np.ndarray, dividends: np.ndarray) -> bool:
    """A traded price falls by the dividend on its day. False where odds of 1,000 to 1 say that these closes do not."""
    moves, yields = np.diff(np.log(closes)), dividends[1:] / closes[:-1]
    return bool(((moves + yields) ** 2 - moves**2).sum() < 2 * np.log(1000) * moves.var())


def _later_growth(closes: np.ndarray, prices: np.ndarray) -> float | None:
    """What dividends after the last day took off each close, as a share of it: the one that gives cents again."""
    if len(closes) < _FEWEST_CLOSES:
        return None
    sample = np.linspace(0, len(closes) - 1, _FEWEST_CLOSES).astype(int)
    best, best_share = None, _MOST_DAYS
    for split in _UNLISTED_SPLITS:
        # Try each half cent that the last close could have traded at.
        lowest = prices[-1] * split * 200
        halves = np.arange(np.ceil(lowest + 0.1), min(lowest * _LARGEST_LATER_GROWTH, lowest + 1e6))
        growths = (halves - lowest) / (closes[-1] * split * 200)
        fits = _in_cents((prices[sample] + np.outer(growths, closes[sample])) * split).mean(axis=1) > _MOST_DAYS
        shares = _in_cents((prices + np.outer(growths[fits], closes)) * split).mean(axis=1)
        if shares.max(initial=0) > best_share:
            best, best_share = float(growths[fits][shares.argmax()]), shares.max()
        if best_share > 0.9:
            break
    return best if best_share > _share_in_cents(prices) else None
