"""Faults in a price history that the history itself proves, and their repair.

Days are counted from 1970-01-01 and rise. Each function returns notes on what it changed.
"""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

_SUNDAY, _FRIDAY, _SATURDAY, _MONDAY = 0, 5, 6, 1
_SMALLEST_SPLIT = np.log(1.2)
_LONGEST_MISPRINT = 3  # days


def day_text(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def days_text(days: np.ndarray) -> str:
    return (
        day_text(days[0]) if len(days) == 1 else f"{len(days):,} days from {day_text(days[0])} to {day_text(days[-1])}"
    )


def is_daily(days: np.ndarray) -> bool:
    return len(days) > 1 and np.median(np.diff(days)) <= 2


def _weekdays(days: np.ndarray) -> np.ndarray:
    return (days + 4) % 7


def true_days(days: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Undo a time zone's shift, which makes weeks run from Sunday to Thursday or from Tuesday to Saturday.

    Weeks are judged one by one, since London's midnight is the day before in UTC only in summer.
    """
    if not is_daily(days):
        return _ends_of_bars(days)
    weeks, weekdays = (days + 4) // 7, _weekdays(days)
    has = {day: np.isin(weeks, weeks[weekdays == day]) for day in (_SUNDAY, _MONDAY, _FRIDAY, _SATURDAY)}
    for shift, extra, lost, other in ((1, _SUNDAY, _FRIDAY, _SATURDAY), (-1, _SATURDAY, _MONDAY, _SUNDAY)):
        shifted = has[extra] & ~has[lost] & ~has[other]
        if len(np.unique(weeks[shifted])) < 3 or shifted.sum() < 0.9 * has[extra].sum():
            continue
        # A week with a holiday may show neither day, and follows the week before.
        moved = pd.Series(np.where(shifted, 1, np.where(has[lost], 0, np.nan))).ffill().bfill().to_numpy() == 1
        if (np.diff(days + shift * moved) > 0).all():
            day, way = (
                ("Sundays and none on Fridays", "later") if shift > 0 else ("Saturdays and none on Mondays", "earlier")
            )
            note = f"prices fall on {day}, as from a time zone, so {days_text(days[moved])} are dated a day {way}"
            return days + shift * moved, [note]
    return days, []


def _ends_of_bars(days: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Vendors date a week's or a month's bar by its first day, though its close is that of the last."""
    if len(days) < 4:
        return days, []
    gap, dates = np.median(np.diff(days)), days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    if gap == 7 and np.isin(_weekdays(days), (_SUNDAY, _MONDAY)).mean() >= 0.75:
        is_start, ends, period = _weekdays(days) <= _MONDAY + 1, days + _FRIDAY - _weekdays(days), "week"
    elif 28 <= gap <= 92 and (is_start := (dates - months).astype(int) < 4).mean() >= 0.75:
        last_days = (months + round(gap / 30)).astype("datetime64[D]") - 1
        ends = np.busday_offset(last_days, 0, roll="backward").astype(np.int64)
        period = "month" if gap < 45 else "period"
    else:
        return days, []
    # The last bar may be followed by the day of the download.
    ends = np.minimum(np.where(is_start, ends, days), np.append(days[1:] - 1, np.iinfo(np.int64).max))
    return ends, [f"prices are dated at the start of each {period}, as bars are, so each close is moved to its end"]


def shut_days(days: np.ndarray, levels: np.ndarray, calendar: np.ndarray | None, is_index: bool = False) -> np.ndarray:
    """Which rows a vendor filled in for days without trading. `calendar` has the days on which an index was open."""
    if not is_daily(days):
        return np.zeros(len(days), bool)
    repeats = np.diff(levels, prepend=np.nan) == 0
    weekend = np.isin(_weekdays(days), (_SATURDAY, _SUNDAY))
    if is_index:
        # An open index closes unchanged about once in ten years, and a holiday comes nine times a year.
        return repeats & (weekend | (repeats.sum() >= max(2, 0.01 * len(days))))
    if calendar is None or not is_daily(calendar):
        return repeats & weekend
    closed = ~np.isin(days, calendar)
    known = (days > calendar[0]) & (days < calendar[-1])
    gaps = np.diff(calendar)[np.clip(calendar.searchsorted(days) - 1, 0, len(calendar) - 2)]
    return closed & (weekend & (repeats | known) | repeats & known & (gaps <= 7))


def without_wrong_scale(days: np.ndarray, levels: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Rescale days that are a power of ten away from the days on both sides, as when cents stand among dollars."""
    known = np.flatnonzero(~np.isnan(levels))
    moves = np.diff(np.log10(levels[known]))
    powers = np.where(np.abs(moves - moves.round()) < np.where(np.abs(moves) > 1.5, 0.12, 0.05), moves.round(), 0)
    jumps, repaired, notes, done = np.flatnonzero(powers), levels.copy(), [], -1
    scale = np.concatenate([[0], powers.cumsum()])
    for start, stop in pairwise(jumps.tolist()):
        is_brief = stop - start <= _LONGEST_MISPRINT
        is_rare = abs(powers[start]) > 1 and np.mean(scale == scale[stop]) < np.mean(scale == scale[start])
        if start > done and powers[start] == -powers[stop] and (is_brief or is_rare):
            rows, done = known[start + 1 : stop + 1], stop
            repaired[rows] /= 10.0 ** powers[start]
            size = f"{10.0 ** powers[start]:g} times that on both sides"
            notes.append(f"the price of {days_text(days[rows])} is {size}, and is rescaled")
    return repaired, notes


@dataclass
class Closes:
    """A firm's closes, which should both be adjusted for splits. A series that the file lacks is all NaN."""

    days: np.ndarray
    price: np.ndarray
    total: np.ndarray
    """Adjusted for dividends too."""
    splits: np.ndarray
    """New shares for each old one, on a split's first day; 1 on other days."""
    was_as_traded: bool = False
    notes: list[str] = field(default_factory=list)

    def repair(self) -> None:
        self.price, price_notes = without_wrong_scale(self.days, self.price)
        self.total, total_notes = without_wrong_scale(self.days, self.total)
        self.notes += dict.fromkeys([*price_notes, *total_notes])
        self._apply_marked_splits()
        self._mend_from_the_other_series()
        self._apply_splits_that_one_series_lacks()

    def _apply_marked_splits(self) -> None:
        """On a marked split's day, or one beside it, no adjusted price may move by the split's ratio."""
        for row in np.flatnonzero(np.abs(np.log(self.splits)) >= _SMALLEST_SPLIT).tolist():
            ratio, mended = np.log(self.splits[row]), set()
            for levels in (self.price, self.total):
                for near in range(max(row - 3, 1), min(row + 4, len(levels))):
                    move = np.log(levels[near] / levels[near - 1])
                    if abs(abs(move) - abs(ratio)) < min(0.3 * abs(ratio), 0.3) / (1 if near == row else 2):
                        levels[:near] *= np.exp(np.copysign(ratio, move))
                        mended.add("twice" if move * ratio > 0 else "not")
            if mended:
                fault = (
                    "was applied twice"
                    if mended == {"twice"}
                    else "was not applied"
                    if mended == {"not"}
                    else "is misdated"
                )
                split = f"the split of {self.splits[row]:.4g} on {day_text(self.days[row])}"
                self.notes.append(f"{split} {fault}; earlier closes are corrected")

    def _mend_from_the_other_series(self) -> None:
        """The two series keep their ratio from day to day, so one shows what the other's misprint should be."""
        gaps = np.log(self.total / self.price)
        for row in range(len(gaps)) if (np.abs(np.diff(gaps)) > 0.4).any() else ():
            sides = [side for side in (row - 1, row + 1) if 0 <= side < len(gaps)]
            offs = gaps[row] - gaps[sides]
            # At either end of the file, a smaller step could be a split.
            if (np.abs(offs) > (0.4 if len(sides) == 2 else 4)).all() and np.ptp(offs) < 0.1:
                moves = [abs(np.log(levels[row] / levels[sides[0]])) for levels in (self.price, self.total)]
                wrong, sign = (self.price, 1) if moves[0] > moves[1] else (self.total, -1)
                wrong[row] *= np.exp(sign * offs[0])
                gaps[row] -= offs[0]
                self.notes.append(f"a misprint on {day_text(self.days[row])} is corrected from the file's other close")

    def _apply_splits_that_one_series_lacks(self) -> None:
        price_moves, total_moves = np.diff(np.log(self.price)), np.diff(np.log(self.total))
        for row in np.flatnonzero(np.abs(total_moves - price_moves) >= 0.9 * _SMALLEST_SPLIT):
            price_jumps = abs(price_moves[row]) > abs(total_moves[row])
            gap = float(np.exp(total_moves[row] - price_moves[row]))
            # A large dividend or a spin-off also parts the two, though never by lifting the close.
            ratio = (_usual_split(gap) or (gap if gap < 1 else None)) if price_jumps else gap
            if ratio is None or (not price_jumps and abs(price_moves[row]) > 0.4 * abs(total_moves[row])):
                continue
            day = day_text(self.days[row + 1])
            if price_jumps:
                self.price[: row + 1] /= ratio
                self.splits[row + 1], self.was_as_traded = ratio, True
                self.notes.append(
                    f"the close is as traded, and the adjusted close shows a split of {ratio:.4g} on {day}"
                )
            else:
                self.total[: row + 1] *= ratio
                self.notes.append(
                    f"the adjusted close jumps on {day} and the close does not; earlier ones are corrected"
                )


def _usual_split(gap: float) -> float | None:
    size = max(gap, 1 / gap)
    usual = min((1.2, 1.25, 4 / 3, 5 / 3, max(round(2 * size) / 2, 1.5)), key=lambda ratio: abs(ratio - size))
    if abs(np.log(size / usual)) > (0.02 if usual >= 1.5 else 0.003):
        return None
    return usual if gap > 1 else 1 / usual


def looks_like_returns(values: np.ndarray) -> bool:
    """Prices stay near the day before's. Returns change sign, or scatter around 1 if they are gross."""
    values = values[~np.isnan(values)]
    if len(values) < 3 or not np.ptp(values):
        return False
    sizes = np.abs(values)
    # CRSP marks a midpoint of bid and ask with a minus, but its size still moves like a price.
    erratic = np.median(np.abs(np.diff(sizes))) > 0.25 * np.median(sizes) or not np.median(sizes)
    if (values < 0).mean() >= 0.1 and (values > 0).any():
        return bool(erratic)
    centred = values - values.mean()
    forgets = (centred[1:] * centred[:-1]).sum() < 0.3 * (centred**2).sum()
    return bool(len(values) >= 40 and abs(np.median(values) - 1) < 0.01 and forgets and len(np.unique(values)) > 20)
