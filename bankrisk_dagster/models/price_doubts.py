"""Faults that a price history suggests but does not prove. They change no price, and caution what rests on them."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from bankrisk_dagster.models.price_repairs import day_text, is_daily

_SPLIT_MOVES = np.log([2 / 3, 1 / 2, 1 / 3, 1 / 4, 1 / 5, 2, 3, 4, 5])
_DAYS_AROUND = 5
_LARGEST_CALM_MOVE = 0.11
_DAYS_TO_THE_NEXT_COUNT = 240
_CENT_TOLERANCE = 0.02
# What splits and stock dividends multiply a close by. Ten is left out: it would make cents of any rounded price.
_ADJUSTMENTS = np.unique(
    np.outer([1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9, 12, 16, 24, 32, 64], [1, 1.02, 1.03, 1.05, 1.1, 1.25])
)
_ADJUSTMENTS = _ADJUSTMENTS[_ADJUSTMENTS % 10 != 0]


class Doubt(NamedTuple):
    first_day: int
    last_day: int
    affects: Literal["returns", "level"]
    """Volatilities and betas rest on returns, and a market cap from filed shares on the level."""
    caution: str


def doubtful_moves(name: str, days: np.ndarray, levels: np.ndarray) -> Iterator[Doubt]:
    """Jumps that no crash would make. A real crash is not undone in days, and does not come alone among calm days."""
    moves, skip_to = np.diff(np.log(levels)), -1
    for row in np.flatnonzero(np.abs(moves) > 0.3).tolist():
        if row <= skip_to:
            continue
        move, day = moves[row], int(days[row + 1])
        jump = f"the price of {name} on {day_text(day)} is {np.exp(move):.3g} times the one before"
        later = moves[row + 1 : row + 1 + _DAYS_AROUND]
        undone = np.flatnonzero(
            (np.abs(later + move) < 0.2 * abs(move)) & (np.abs(later.cumsum() + move) < 0.25 * abs(move))
        )
        if abs(move) > np.log(1.8) and len(undone):
            skip_to = row + 1 + undone[0]
            for affects in ("returns", "level"):
                yield Doubt(day, int(days[skip_to]), affects, f"{jump} and soon jumps back")
        elif cause := _cause_of_jump(days, moves, row):
            yield Doubt(day, day, "returns", f"{jump}, {cause}")
            yield Doubt(int(days[0]), day + _DAYS_TO_THE_NEXT_COUNT, "level", f"{jump}, {cause}")


def _cause_of_jump(days: np.ndarray, moves: np.ndarray, row: int) -> str | None:
    move, power = moves[row], moves[row] / np.log(10)
    if abs(power) > 1.5 and abs(power - round(power)) < 0.05:
        return "as if its unit had changed"
    if move > np.log(3.5):
        return "which may be a reverse split that was not adjusted"
    around = np.abs(np.concatenate([moves[max(row - _DAYS_AROUND, 0) : row], moves[row + 1 : row + 1 + _DAYS_AROUND]]))
    if not is_daily(days) or days[row + 1] - days[row] > 7 or not len(around):
        return None
    # A crash leaves the days around it far more volatile than the months before. A split does not.
    earlier = np.abs(moves[max(row - 65, 0) : max(row - _DAYS_AROUND, 0)])
    usual = earlier.mean() if len(earlier) >= 10 else around.mean()
    misses = np.abs(_SPLIT_MOVES - move)
    is_three_for_two = misses.argmin() == 0
    is_calm = around.max() < _LARGEST_CALM_MOVE and (around.mean() < 1.7 * usual + 0.002 or not is_three_for_two)
    tolerance = np.clip(4 * usual, 0.03, 0.06 if is_three_for_two else 0.12)
    if is_calm and (misses.min() < tolerance or abs(move) > np.log(3)):
        return "which looks like a split that was not adjusted"
    return None


def misaligned_dates(
    name: str, days: np.ndarray, levels: np.ndarray, index_days: np.ndarray, index_levels: np.ndarray
) -> Iterator[Doubt]:
    """A stock that follows its index's move of the day before or after, and not of the same day, is misdated."""
    shared, own, other = np.intersect1d(days, index_days, assume_unique=True, return_indices=True)
    if len(shared) < 120 or not is_daily(shared):
        return
    # Signs, so that one wild day cannot decide.
    firm, index = np.sign(np.diff(levels[own])), np.sign(np.diff(index_levels[other]))
    same, early, late = (firm * index).mean(), (firm[:-1] * index[1:]).mean(), (firm[1:] * index[:-1]).mean()
    if max(early, late) > max(2 * same, 0.1, 4 / np.sqrt(len(firm))):
        when = "next" if early > late else "previous"
        caution = f"{name} moves with its index's {when} day and not the same day, so the dates of one seem a day off"
        yield Doubt(int(days[0]), int(days[-1]), "returns", caution)


def hidden_dividends(name: str, days: np.ndarray, closes: np.ndarray) -> Iterator[Doubt]:
    """Stocks trade in whole cents. Closes that no split turns back into cents were adjusted for something else."""
    if last_day := last_day_off_cents(days, closes):
        caution = (
            f"the closes of {name} up to {day_text(last_day)} are not whole cents, so they may be adjusted for "
            "dividends and lie below the traded price (inputs.close_means)"
        )
        yield Doubt(int(days[0]), last_day, "level", caution)


def last_day_off_cents(days: np.ndarray, closes: np.ndarray) -> int | None:
    """The last day of a stretch of 20 closes or more that are off whole cents under any usual split."""
    off = _off_cents(closes) & (closes >= 1)
    end = len(off) - int(off[::-1].argmax()) if off.any() else 0
    for stop in range(end, 19, -20):
        block = closes[stop - 20 : stop]
        if off[stop - 20 : stop].mean() > 0.7 and _off_cents(np.outer(_ADJUSTMENTS, block)).mean(axis=1).min() > 0.5:
            return int(days[min(stop + 19, end - 1)])
    return None


def _off_cents(prices: np.ndarray) -> np.ndarray:
    return np.abs(prices * 100 - (prices * 100).round()) > _CENT_TOLERANCE
