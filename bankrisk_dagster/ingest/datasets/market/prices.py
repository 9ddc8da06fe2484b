"""Daily prices. Vendors mean different things by "close", so each layout is turned into the same three series."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from bankrisk_dagster.ingest.datasets.market.arrangements import Block
from bankrisk_dagster.ingest.datasets.market.columns import HOLDS, PRICE_FIELDS
from bankrisk_dagster.ingest.datasets.precedence import resolve
from bankrisk_dagster.ingest.datasets.tickers import is_index
from bankrisk_dagster.ingest.formats.labels import label
from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.ingest.formats.rows import MISSING, Rows
from bankrisk_dagster.ingest.formats.sheets import Sheet
from bankrisk_dagster.models.price_dividends import read_closes, with_dividends, without_adjustment
from bankrisk_dagster.models.price_doubts import last_day_off_cents
from bankrisk_dagster.models.price_repairs import Closes, looks_like_returns, true_days
from bankrisk_dagster.models.returns import day_numbers

CRSP_MISSING = (*MISSING, *"abcdest", *(f".{letter}" for letter in "abcdest"))

_CRSP_MISSING_RETURNS = [-44, -55, -66, -77, -88, -99]
_LEVELS = ("close", "adjusted", "unadjusted", "traded")
_RETURNS = ("total_return", "price_return", "log_return")
_PAYOUTS = ("dividends", "capital_gains")
_STOOQ_NAME = re.compile(r"(_[a-z]{2}_d|\.us)$", re.IGNORECASE)
_FLAT_YFINANCE = ["close", "high", "low", "open", "volume"]
_MEANINGS = {
    "split_adjusted": "closes adjusted for splits",
    "total_return": "closes adjusted for splits and dividends",
    "traded": "closes as traded",
    "returns": "returns",
}
_DIVIDEND_DOUBTS = {
    "rounded": "its closes are exact cents, and were taken as not adjusted for the dividends that it lists. If they "
    "were adjusted and then rounded, earlier market caps are too low",
    "unknown": "its closes are adjusted for more than the dividends that it lists, so filed shares give no market cap. "
    "Download them again with auto_adjust=False, or if no dividend followed its last day",
}

Given = Mapping[str, np.ndarray]


def price_series(sheet: Sheet, block: Block, keys: pd.DataFrame) -> pd.DataFrame:
    """The rows of table `prices` for a block, whose `keys` are each row's ticker and date."""
    rows, origin = block.rows, sheet.origin
    quotes = keys.assign(**_numbers(rows))
    if block.is_wide and label(sheet.grid.worksheet) == "shares" and (quotes["close"].diff() == 0).mean() > 0.9:
        origin.note("warning", "not read: it hardly ever changes, so it is a number of shares", keys["ticker"].iloc[0])
        return pd.DataFrame()
    if quotes.duplicated(["ticker", "date"]).any():
        quotes = quotes.assign(source_file=origin.source).reset_index(drop=True)
        quotes = resolve(quotes, ["ticker", "date"], [], None, origin.issues)
    meaning = "total_return" if block.is_yfinance else _lone_close(sheet, rows, quotes)
    return pd.concat(
        _series(str(ticker), own.sort_values("date"), meaning, origin) for ticker, own in quotes.groupby("ticker")
    )


def _numbers(rows: Rows) -> dict[str, pd.Series]:
    names = [name for name in PRICE_FIELDS if name in rows]
    if (holds := HOLDS.get(rows.origin.choice("holds"))) in _RETURNS and "close" in rows:
        return {holds: _returns(rows, "close", is_log=holds == "log_return")}
    if not {*names} <= {"close", "splits", *_PAYOUTS}:
        names = [name for name in names if name not in _PAYOUTS]
    if "traded" in rows:
        names = [name for name in names if name != "log_return"]
    elif any(name in rows for name in _LEVELS):
        names = [name for name in names if name not in ("price_return", "log_return")]
    found = {}
    for name in names:
        if name in _RETURNS:
            found[name] = _returns(rows, name, is_log=name == "log_return")
        elif name in ("splits", "coefficient"):
            found[name] = _split_ratios(rows, name)
        elif name in _PAYOUTS:
            found[name] = rows.numbers(name)
            rows.refuse(found[name] < 0, name, "is negative")
        else:
            found[name] = rows.numbers(name, CRSP_MISSING if "traded" in rows else MISSING)
    if "traded" in found:
        # A negative price is the midpoint of bid and ask, and zero means there was neither.
        found["traded"] = found["traded"].abs().replace(0, np.nan)
    return found


def _split_ratios(rows: Rows, name: str) -> pd.Series:
    parts = rows.text(name).str.extract(r"^(\d+(?:\.\d+)?) ?(?::|/|for|-for-) ?([1-9]\d*)$").astype(float)
    spelled = parts[0] / parts[1]
    ratios = rows.where(spelled.isna()).numbers(name).reindex(rows.lines).fillna(spelled)
    rows.refuse(ratios < 0, name, "is not a split ratio")
    return ratios


def _returns(rows: Rows, name: str, is_log: bool) -> pd.Series:
    """Returns as fractions. Days do not move by a quarter as a rule, so figures of that size are percentages."""
    values, junk, percent = (part[0] for part in rows.parse_numbers([name], CRSP_MISSING))
    rows.refuse(junk, name, "is not a number")
    returns = pd.Series(values, rows.lines).mask(lambda found: found.isin(_CRSP_MISSING_RETURNS))
    moves = returns[returns != 0].abs()
    unit = "percent" if percent.any() else rows.stated_rate_unit(name)
    if unit is None and "traded" not in rows and moves.median() > 0.15:
        rows.refuse(returns.notna() & (returns.min() >= 0), name, "is no return, as none in its column is negative")
        unit = "percent"
        rows.origin.note("info", "its returns are too large for fractions, and were read as percent (inputs.rate_unit)")
    returns /= {"percent": 100, "basis_points": 10_000}.get(unit or "", 1)
    rows.refuse((returns < -1) & (not is_log), name, "is not a return as a fraction")
    return returns


def _lone_close(sheet: Sheet, rows: Rows, quotes: pd.DataFrame) -> str:
    """Decide whether a lone close is as traded, adjusted for splits, or adjusted for dividends too."""
    header = sheet.header
    if "close" not in quotes or "adjusted" in quotes:
        return "split_adjusted"
    # Stooq adjusts volumes too, which gives away a file that was renamed.
    adjusted_volume = "volume" in rows and rows.text("volume").str.fullmatch(r"\d+[.,]\d{4,}[1-9]").any()
    is_stooq = header.has("per", "openint") or header.has("zamkniecie zamknięcie")
    if adjusted_volume or is_stooq or _STOOQ_NAME.search(sheet.origin.stems[0]):
        return "total_return"
    is_yfinance = [label(cell) for cell in header.cells[1:]] == _FLAT_YFINANCE and not sheet.origin.choice(
        "close_means"
    )
    if is_yfinance and last_day_off_cents(day_numbers(quotes["date"]), quotes["close"].to_numpy()):
        advice = "Download with auto_adjust=False, or see inputs.close_means"
        note = f"yfinance adjusted these closes for dividends, so filed shares give no market cap. {advice}"
        sheet.origin.note("warning", note)
        return "total_return"
    return "traded" if header.has("timestamp", "open", "volume") else "split_adjusted"


def _series(ticker: str, quotes: pd.DataFrame, meaning: str, origin: Origin) -> pd.DataFrame:
    """The table's columns for one ticker's quotes, which are in date order."""
    paid = quotes.filter(_PAYOUTS).sum(axis=1).cumsum().to_numpy()
    lists_dividends = "dividends" in quotes and not is_index(ticker)
    quotes = _with_a_price(ticker, quotes.assign(paid=paid.astype(float)), origin)
    if quotes.empty:
        return pd.DataFrame()
    given = {
        name: values.to_numpy(copy=True) for name, values in quotes.select_dtypes(float).items() if values.notna().any()
    }
    days, notes = true_days(day_numbers(quotes["date"]))
    if not any(name in given for name in _LEVELS):
        meaning = "returns"
    elif "traded" in given:
        meaning = "traded"
    else:
        meaning = "traded" if "coefficient" in given else "split_adjusted" if is_index(ticker) else meaning
        meaning = origin.choice("close_means") or meaning
    if lists_dividends and meaning != "traded":
        closes, knows_splits = _closes_with_dividends(ticker, days, given, origin), "splits" in given
    else:
        beside = ", beside an adjusted close" if {"close", "adjusted"} <= given.keys() else ""
        origin.take_as(_MEANINGS[meaning] + beside)
        closes, knows_splits = _closes(days, given, meaning)
    closes.repair()
    for note in [*notes, *closes.notes]:
        origin.note("warning", f"repaired: {note}", ticker)
    has_total = not np.isnan(closes.total).all()
    if meaning == "traded" and not (knows_splits or has_total):
        origin.note("warning", "closes are as traded and the file gives no splits, so a split would count as a return")
    knows_traded = knows_splits or closes.was_as_traded or meaning == "traded"
    # An index has no dividends to adjust for, though Yahoo gives it an adjusted close.
    no_dividends = (is_index(ticker) and not ticker.endswith("TR")) or (
        meaning == "returns" and "total_return" not in given
    )
    series = pd.DataFrame(
        {
            "ticker": ticker,
            "date": days.astype("datetime64[D]").astype("datetime64[s]"),
            "price": closes.price,
            "traded_price": closes.price * _later_splits(closes.splits) if knows_traded else np.nan,
            "return_index": closes.total if has_total else closes.price,
            "return_basis": "total" if has_total and not no_dividends else "price",
        }
    )
    return series[np.isfinite(series["return_index"]) & (series["return_index"] > 0)]


def _with_a_price(ticker: str, quotes: pd.DataFrame, origin: Origin) -> pd.DataFrame:
    levels = quotes[[name for name in _LEVELS if name in quotes and quotes[name].notna().any()]]
    if levels.columns.empty:
        return (
            quotes.dropna(subset=[name for name in _RETURNS if name in quotes], how="all")
            if {*_RETURNS} & {*quotes}
            else quotes[:0]
        )
    if any(looks_like_returns(values.to_numpy()) for _, values in levels.items()):
        advice = origin.advice("holds", "returns", "log_returns")
        raise origin.error(f"the figures for {ticker} look like returns, not prices; if they are around 0, {advice}")
    impossible = ((levels <= 0) | np.isinf(levels)).any(axis=1)
    if impossible.any():
        days = quotes["date"][impossible]
        span = f"{days.iloc[0]:%Y-%m-%d} to {days.iloc[-1]:%Y-%m-%d}"
        origin.note("warning", f"{len(days):,} days from {span} were left out: the price is not above zero", ticker)
    return quotes[~impossible & levels.notna().any(axis=1)]


def _closes_with_dividends(ticker: str, days: np.ndarray, given: Given, origin: Origin) -> Closes:
    """Both series from one close and the dividends, as yfinance saves them by default."""
    close, stated = given["close"], origin.choice("close_means")
    # A dividend on a day without a price counts on the next day with one.
    dividends = np.diff(given["paid"], prepend=given["paid"][0])
    splits = np.where(given["splits"] > 0, given["splits"], 1) if "splits" in given else np.ones(len(days))
    reading, price = read_closes(close, dividends, _later_splits(splits))
    if stated == "split_adjusted":
        reading, price = "unadjusted", close
    elif stated == "total_return" and reading != "cut":
        reading, price = "adjusted", without_adjustment(close, dividends)
    if reading in _DIVIDEND_DOUBTS:
        origin.note("warning", f"{_DIVIDEND_DOUBTS[reading]}: {origin.advice('close_means', 'total_return')}", ticker)
    is_price = reading in ("unadjusted", "rounded")
    origin.take_as(_MEANINGS["split_adjusted" if is_price else "total_return"] + ", beside the dividends")
    return Closes(days, price.copy(), with_dividends(close, dividends) if is_price else close, splits)


def _closes(days: np.ndarray, given: Given, meaning: str) -> tuple[Closes, bool]:
    """The series as the vendor means them, and whether the file says when there were splits."""
    nothing, ones = np.full(len(days), np.nan), np.ones(len(days))
    if meaning == "returns":
        name = next(name for name in _RETURNS if name in given)
        growth = np.nan_to_num(given[name] if name == "log_return" else np.log1p(given[name].clip(-0.999999)))
        return Closes(days, nothing, 100 * np.exp(growth.cumsum()), ones), False
    close = given.get("traded", given.get("close", given.get("unadjusted", nothing)))
    marked = given.get("coefficient", given.get("splits"))
    splits = None if marked is None else np.where(marked > 0, marked, 1)
    if "factor" in given:
        splits = _steps(given["factor"])
    elif "price_return" in given:
        splits = _steps(close / _compounded(given["price_return"], close), smallest=0.001)
    elif "unadjusted" in given and "close" in given:
        splits = _steps(given["unadjusted"] / close, smallest=0.005)
    if meaning == "total_return" and "adjusted" not in given:
        return Closes(days, nothing, close, ones if splits is None else splits), False
    price = close / _later_splits(splits) if meaning == "traded" and splits is not None else close.copy()
    total = given.get("adjusted", nothing)
    if "total_return" in given:
        total = _compounded(given["total_return"], price)
    elif "dividend_factor" in given:
        reinvested = pd.Series(given["dividend_factor"]).where(lambda factor: factor > 0).ffill().bfill().to_numpy()
        total = price * reinvested / reinvested[-1]
    return Closes(days, price, total, ones if splits is None else splits), splits is not None


def _steps(factors: np.ndarray, smallest: float = 0) -> np.ndarray:
    """Each day's split, from a cumulative factor. A step below `smallest` is rounding."""
    known = pd.Series(factors).where(lambda factor: factor > 0).ffill().bfill().fillna(1).to_numpy()
    steps = np.append(1, known[:-1] / known[1:])
    return np.where(np.abs(steps - 1) > smallest, steps, 1)


def _later_splits(splits: np.ndarray) -> np.ndarray:
    """For each day, how many shares one share has become by the last day. A split is dated its first new day."""
    return np.append(np.cumprod(splits[:0:-1])[::-1], 1)


def _compounded(returns: np.ndarray, prices: np.ndarray) -> np.ndarray:
    """An index that ends at the last price. The change in price stands in for a missing return."""
    growth = np.where(returns[1:] > -1, 1 + returns[1:], prices[1:] / prices[:-1])
    return prices[-1] / np.append(np.cumprod(growth[::-1])[::-1], 1)
