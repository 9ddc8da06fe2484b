"""Puts filed share counts on the basis of a vendor's split-adjusted prices.

A *split factor* is the number of the vendor's shares for each share that existed on a day, so that
market cap = filed shares × split factor × adjusted price, whichever side of a later split the price is from.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
import pandas as pd

_STOCK_DIVIDENDS = (1.01, 1.02, 1.025, 1.03, 1.04, 1.05, 1.06, 1.07, 1.08, 1.1, 1.15, 1.2)
_FORWARD_SPLITS = (1.25, 4 / 3, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100)
_SPLITS = np.array([*_FORWARD_SPLITS, *(1 / ratio for ratio in _FORWARD_SPLITS if ratio >= 2)])
_WHOLE_SPLITS = np.array([int(ratio) for ratio in _FORWARD_SPLITS if ratio % 1 == 0])
# Ten or a hundred would turn any close that is rounded to three or four decimals into whole cents.
_SHOWN_BY_CENTS = _STOCK_DIVIDENDS + tuple(ratio for ratio in _FORWARD_SPLITS if ratio % 10)

# New shares that were sold, or paid for a merger, raise book equity by about their market value.
_SMALLEST_PAID_IN_SHARE = 0.25
_LARGE_JUMP = np.log(1.5)
_CENT_TOLERANCE = 0.02
# A 2-for-1 split puts half of all earlier closes on half cents. Trades at the middle of the spread can do so too.
_SMALLEST_SHARE_OFF_CENTS = 0.3
_LIKE_TRADES_INSIDE_THE_SPREAD = (2, 4, 5)
_USUAL_PRICE_TO_BOOK = (0.1, 10)
_POSSIBLE_PRICE_TO_BOOK = (0.01, 40)


def adjust_share_counts(filings: pd.DataFrame, prices: pd.DataFrame) -> pd.DataFrame:
    """Usable `shares`, their `split_factor` and a `note` on any repair, refusal or inferred split, by filing.

    Args:
        filings: `shares` and `common_equity`, both in millions, by ascending report date.
        prices: split-adjusted `price` and, where known, `traded_price`, by ascending date.
    """
    nearest = prices.iloc[(prices.index.searchsorted(filings.index, side="right") - 1).clip(0)]
    price, equity = nearest["price"].to_numpy(), filings["common_equity"].to_numpy()
    factors = nearest["traded_price"].to_numpy() / price
    notes = [""] * len(filings)
    vendor_gives_splits = not np.isnan(factors).any()
    if vendor_gives_splits:
        # Yahoo sometimes adjusts for a stock dividend that it does not list.
        factors = factors * _factors_from_cents(prices["traded_price"].dropna(), filings["shares"], largest=1.2)[0]
    else:
        factors, doubt = _factors_from_cents(prices["price"], filings["shares"])
        for row in np.flatnonzero(~np.isclose(factors, later := np.append(factors[1:], 1.0))):
            notes[row] = f"a later split or stock dividend of {factors[row] / later[row]:.4g} shows in the prices"
        notes = [doubt or note for note in notes]
        if ratio := _reverse_split_after(prices["price"], filings["shares"]):
            factors = factors / ratio
            notes = [note or f"a later reverse split of 1 for {ratio} is read from the cents" for note in notes]
    shares = filings["shares"].to_numpy(copy=True)
    for filing in range(len(shares)):
        shares[filing], repair = _in_millions(shares[filing], factors[filing] * price[filing], equity[filing])
        notes[filing] = repair or notes[filing]
    with np.errstate(divide="ignore", invalid="ignore"):
        _refuse_spikes(shares, factors, notes)
        found = factors.copy()

        def possible(row: int) -> np.ndarray:
            return (
                _SPLITS[:0] if vendor_gives_splits else _splits_unseen(prices["price"], filings.index[row], found[row])
            )

        _infer_from_jumps(shares, factors, price, equity, possible, notes)
        price_to_book = shares * factors * price / equity
    for row in np.flatnonzero((equity > 0) & ~np.isnan(shares)):
        if not _within(price_to_book[row], _POSSIBLE_PRICE_TO_BOOK):
            shares[row] = np.nan
            notes[row] = f"share count refused: it puts the market cap at {price_to_book[row]:.3g} times book equity"
    return pd.DataFrame({"shares": shares, "split_factor": factors, "note": notes}, index=filings.index)


def _within(value: float, bounds: tuple[float, float]) -> bool:
    return bounds[0] <= value <= bounds[1]


def _in_millions(shares: float, traded_price: float, equity: float) -> tuple[float, str]:
    if not shares > 0:
        return np.nan, "share count refused: zero or blank"
    # A collapsed stock also has a tiny price-to-book, but not an absurd book value per share.
    if equity > 0 and not _within(equity / shares, (0.5, 3000)):
        for scale in (1e3, 1e-3, 1e6):
            if _within(shares * scale * traded_price / equity, _USUAL_PRICE_TO_BOOK):
                return shares * scale, f"share count multiplied by {scale:g}: it was filed in the wrong unit"
    return shares, ""


def _factors_from_cents(price: pd.Series, shares: pd.Series, largest: float = np.inf) -> tuple[np.ndarray, str]:
    """Stocks trade in whole cents, so only the right factor turns adjusted closes back into whole cents.

    This finds stock dividends too small to see in share counts, and forward splits after the last filing. Vendors
    that round their adjusted closes leave no such trace. The second result is a note on a split that no count confirms.
    """
    days, counted = shares.index, shares[shares > 0]
    checkpoints = _checkpoints(days.to_numpy(), price.index[-1].to_datetime64())
    ends, afters = (index.to_numpy().searchsorted(checkpoints, side="right") for index in (price.index, counted.index))
    closes, counts, factor, factors = price.to_numpy(), counted.to_numpy(), 1.0, np.ones(len(checkpoints))
    doubt = ""
    for point in reversed(range(len(checkpoints))):
        fits, after = _ratios_that_fit(closes[: ends[point]][::-1][:250], factor), afters[point]
        fits = [ratio for ratio in fits if ratio <= largest]
        if fits and 0 < after < len(counts) and _within(jump := counts[after] / counts[after - 1], (0.01, 200)):
            # A ratio also fits when the split came days earlier, and several do where a stock traded in steps of
            # five cents. The filings around the day tell which is meant.
            misses = {ratio: abs(np.log(ratio / jump)) for ratio in fits}
            fits = [ratio for ratio in sorted(fits, key=misses.__getitem__) if ratio < 1.25 or misses[ratio] < 0.2]
        elif fits and fits[0] in _LIKE_TRADES_INSIDE_THE_SPREAD:
            doubt, fits = f"closes in fractions of a cent may mean a split of {fits[0]}, which is not applied", []
        elif fits and fits[0] >= 1.25:
            doubt = f"a later split of {fits[0]:.4g} is read from the cents"
        factor *= fits[0] if fits else 1
        factors[point] = factor
    return factors[checkpoints.searchsorted(days.to_numpy())], doubt


def _checkpoints(filed: np.ndarray, last_close: np.datetime64) -> np.ndarray:
    """The days of the filings, every quarter's end from the first of them on, and the day of the last close."""
    months = np.arange(filed[0].astype("datetime64[M]"), last_close.astype("datetime64[M]") + 1)
    quarter_ends = (months[months.astype(int) % 3 == 2] + 1).astype("datetime64[D]") - 1
    return np.unique(np.concatenate([filed, quarter_ends[quarter_ends <= last_close], [last_close]]))


def _reverse_split_after(price: pd.Series, shares: pd.Series) -> int | None:
    """A 1-for-5 split after the last filing leaves every earlier close a multiple of five cents."""
    counted = shares[shares > 0]
    if counted.empty:
        return None
    before = price.loc[: counted.index[-1]].iloc[-750:]
    # In the SEC's tick size pilot, small stocks had to be quoted in steps of five cents.
    days = before.index.to_numpy()
    closes = pd.unique(before.to_numpy()[(days < np.datetime64("2016-10-01")) | (days > np.datetime64("2018-09-30"))])
    if len(closes) < 40:
        return None
    steps = closes * 100 / _WHOLE_SPLITS[:, None]
    fits = _WHOLE_SPLITS[np.mean(np.abs(steps - steps.round()) < _CENT_TOLERANCE, axis=1) >= 0.95].tolist()
    already_counted = len(counted) > 1 and counted.iloc[-1] < 0.6 * counted.iloc[-2]
    return max(fits) if fits and not already_counted else None


def _ratios_that_fit(closes: np.ndarray, factor: float) -> list[float]:
    """The splits that would put `closes`, newest first, on whole cents where `factor` alone does not."""
    if not _off_cents(closes * factor).any():
        return []
    newest_first = pd.unique(closes) * factor
    if len(newest_first) < 20 or _off_cents(newest_first).mean() < _SMALLEST_SHARE_OFF_CENTS:
        return []
    # The short window serves when a stock dividend fell just before the quarter's end.
    for count, ratios in ((20, _SHOWN_BY_CENTS), (5, _STOCK_DIVIDENDS)):
        recent = newest_first[:count]
        fits = np.array(ratios)[_off_cents(np.outer(ratios, recent)).sum(axis=1) == 0].tolist()
        if fits and _off_cents(recent).sum() >= 3:
            return fits
    return []


def _off_cents(prices: np.ndarray) -> np.ndarray:
    cents = prices * 100
    return np.abs(cents - cents.round()) > _CENT_TOLERANCE


def _splits_unseen(price: pd.Series, day: pd.Timestamp, factor: float) -> np.ndarray:
    """The splits that could have followed `day` without showing in the cents."""
    vendor_keeps_fractions = _off_cents(price.to_numpy()).sum() >= 100
    past_year = price.loc[:day].to_numpy()[-250:] * factor
    if len(past_year) < 20 or _off_cents(past_year).mean() >= 0.05:
        return _SPLITS
    # Before a reverse split of 1 for 10, adjusted closes are multiples of ten cents, unless the stock was under $1.
    traded = np.outer(_SPLITS, past_year)
    is_ruled_out = (_SPLITS < 1) & ((_off_cents(traded) & (traded >= 1)).mean(axis=1) > _SMALLEST_SHARE_OFF_CENTS)
    return _SPLITS[~is_ruled_out & ~(vendor_keeps_fractions & (_SPLITS > 1))]


def _refuse_spikes(shares: np.ndarray, factors: np.ndarray, notes: list[str]) -> None:
    usable = np.flatnonzero(~np.isnan(shares))
    levels = np.log(shares[usable] * factors[usable])
    for row, before, level, after in zip(usable[1:-1], levels, levels[1:], levels[2:], strict=False):
        if abs(after - before) < 0.1 and abs(level - before) > _LARGE_JUMP:
            shares[row], notes[row] = np.nan, "share count refused: far from those filed before and after"


def _infer_from_jumps(
    shares: np.ndarray,
    factors: np.ndarray,
    price: np.ndarray,
    equity: np.ndarray,
    possible: Callable[[int], np.ndarray],
    notes: list[str],
) -> None:
    """Working back from the last filing, read a jump in shares that book equity does not share as a split."""
    usable = np.flatnonzero(~np.isnan(shares))[::-1]
    for later, earlier in pairwise(usable):
        before, after = shares[earlier] * factors[earlier], shares[later] * factors[later]
        value_issued = (after - before) * min(price[earlier], price[later])
        if not (equity[later] - equity[earlier]) / value_issued < _SMALLEST_PAID_IN_SHARE:
            continue
        jump = np.log(after / before)
        ratio = _SPLITS[np.argmin(np.abs(jump - np.log(_SPLITS)))]
        # Buybacks and awards blur a ratio, but a small one must be sharp to tell it from them.
        is_split = abs(jump - np.log(ratio)) < min(0.09 * abs(np.log(ratio)), 0.1) and ratio in possible(earlier)
        if not is_split and abs(jump) < _LARGE_JUMP:
            continue
        was_usual = _within(before * price[earlier] / equity[earlier], _USUAL_PRICE_TO_BOOK)
        if was_usual and not _within(after * price[later] / equity[later], _USUAL_PRICE_TO_BOOK):
            shares[later] = np.nan
            notes[later] = f"share count refused: {after / before:.3g} times the last one, which fits book equity"
        elif is_split:
            factors[: earlier + 1] *= ratio
            notes[earlier] = f"a later split of {ratio:.4g} is inferred from the next filing's share count"
            if later == usable[0]:
                notes[later] = f"a split of {ratio:.4g} is inferred from this share count, which no later one confirms"
        else:
            notes[later] = f"share count is {after / before:.3g} times the last one, for no reason that filings show"
