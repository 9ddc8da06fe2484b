"""Tickers, from a column or from a file's name."""

import re
import unicodedata
from pathlib import PurePosixPath

import pandas as pd

from bankrisk_dagster.ingest.formats.labels import label
from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.ingest.formats.rows import Rows
from bankrisk_dagster.settings.inputs import SP500, SP500_SPELLINGS

TICKER = "ticker symbol tic"

_TICKER = re.compile(r"\^?[A-Z0-9][A-Z0-9.=_-]{0,19}")
# A column may also spell them as BRK/B, LON:HSBA or JPM US Equity.
_TICKER_IN_COLUMN = re.compile(r"[\^$.]?[A-Z0-9][A-Z0-9.=_/:&+^ -]{0,29}")
_NAME_EXTRAS = re.compile(
    r"^(daily_adjusted_|daily_)|( ?\(\d+\)| - copy| copy)$|[ _-]+(19|20)\d\d([ _-]?\d\d)*$"
    r"|[ _-](historical[ _]data|stock[ _]price[ _]history|history|prices?|daily)$|([._]us)?_d$|\.us$",
    re.IGNORECASE,
)
_NOT_TICKERS = {"data", "price", "prices", "history", "historicaldata", "download", "export", "table", "sheet", "book"}
_NOT_TICKERS |= {"marketcap", "marketcaps", "balancesheet", "balancesheets", "datas", "closes", "caps", "returns"}
_NOT_TICKERS |= {"fundamentals", "liabilities", "assets", "equity", "fundq", "funda", "secd", "secm", "banks", "stocks"}
# Bloomberg's and Refinitiv's endings for a US listing.
_US_LISTING = re.compile(r"( U[SNWQ] EQUITY|\.(N|O|OQ|K))$")


def canonical(ticker: str) -> str:
    if label(ticker) in SP500_SPELLINGS:
        return SP500
    return unicodedata.normalize("NFKC", ticker).upper().removesuffix(".US").removesuffix(".")


def is_index(ticker: str) -> bool:
    return ticker.startswith("^") or ticker.endswith(" INDEX")


def without_us_ending(ticker: str) -> str:
    return _US_LISTING.sub("", ticker)


def ticker_in_header(cell: str) -> str | None:
    """The ticker that heads a column, as in `JPM`, `jpm`, `JPM US Equity` or `JPM ($bn)`. None for another word."""
    text = re.sub(r"\s*[(\[].*", "", cell).strip()
    ticker = without_us_ending(canonical(text))
    is_vendors = ticker.endswith((" EQUITY", " INDEX")) or ticker != canonical(text) or ticker == SP500
    is_plain = " " not in text and (text.isupper() or text.isdigit() or (text.islower() and len(text) <= 5))
    return ticker if (is_vendors or is_plain) and _TICKER_IN_COLUMN.fullmatch(ticker) else None


def tickers_in(rows: Rows, name: str, required: bool = True) -> pd.Series:
    text = rows.text(name, required)
    tickers = {spelling: canonical(spelling) for spelling in text.dropna().unique()}
    if bad := [
        text for text, ticker in tickers.items() if ticker == "TOTAL" or not _TICKER_IN_COLUMN.fullmatch(ticker)
    ]:
        rows.refuse(text.isin(bad), name, "is not a ticker")
    return text.map(tickers).astype("str")


def tickers_of(rows: Rows, date: str) -> pd.Series:
    """Each row's ticker: the one in column `ticker`, or else the one in the file's name."""
    if "ticker" in rows:
        return tickers_in(rows, "ticker")
    if len(rows) > 2 and len(rows.cells(date).unique()) <= len(rows) / 2:
        raise rows.origin.error("its dates repeat as if for several firms; add a column ticker", rows.grid.header_line)
    ticker = ticker_in_name(rows.origin)
    if not any(ticker in stem for stem in rows.origin.stems) and ticker != SP500:
        rows.origin.note("info", f"has no ticker column, so it was read as {ticker}, from its name")
    return pd.Series(ticker, rows.lines, dtype="str")


def ticker_in_name(origin: Origin) -> str:
    """From the name of the worksheet, of the file or, as in `prices/JPM/prices.csv`, of its folder."""
    folders = [*PurePosixPath(origin.path).parts[1:-1][-1:], *PurePosixPath("/".join(origin.members)).parts[-2:-1]]
    for stem in [*origin.stems, *(name for name in folders if name.isupper())]:
        while (shorter := _NAME_EXTRAS.sub("", stem)) != stem:
            stem = shorter
        ticker = canonical(stem)
        if ticker.endswith((" EQUITY", " INDEX")):
            return without_us_ending(ticker)
        if _TICKER.fullmatch(ticker) and label(ticker).rstrip("0123456789") not in _NOT_TICKERS:
            return ticker
    raise origin.error("has no ticker column, and its name is not a ticker; name it as in JPM.csv")
