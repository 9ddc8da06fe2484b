"""Daily prices. Vendors mean different things by "close", so each layout is turned into the same three series."""

import re

import numpy as np
import pandas as pd

from bankrisk_dagster.ingest.datasets.precedence import resolve
from bankrisk_dagster.ingest.datasets.tickers import SP500, TICKER, canonical, ticker_in_name, tickers_in, tickers_of
from bankrisk_dagster.ingest.formats.labels import label
from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.ingest.formats.rows import MISSING, Rows
from bankrisk_dagster.ingest.formats.sheets import Header, Layout, Sheet, Tables

_DATE = "date timestamp datetime trade_date trading_date day dlycaldt"
_CLOSE = "close close_last closing_price close_price last px_last price sp500"
_ADJUSTED = "adj_close adjusted_close close_adjusted adjusted adj_price adjusted_price"
_FIELDS = {
    "close": _CLOSE,
    "adjusted": _ADJUSTED,
    "splits": "stock_splits",
    "coefficient": "split_coefficient split_factor",
}
_CRSP = {
    "permno": "permno",
    "traded": "prc dlyprc",
    "factor": "cfacpr dlycumfacpr",
    "total_return": "ret dlyret",
    "price_return": "retx dlyretx",
}
_CRSP_MISSING = (*MISSING, *"abcdest", *(f".{letter}" for letter in "abcdest"))
_STOOQ_NAME = re.compile(r"(_[a-z]{2}_d|\.us)$", re.IGNORECASE)


def _is_header(header: Header) -> bool:
    return header.has(_DATE, f"{_CLOSE} {_ADJUSTED} {_CRSP['traded']}") or _is_stacked(header)


def _is_stacked(header: Header) -> bool:
    """yfinance's header, which gives fields and tickers on rows of their own."""
    return header.has("close adj_close") and not header.has(_DATE) and label(header.cells[0]) in ("price", "")


def _parse(sheet: Sheet) -> Tables:
    if sheet.header.has(_CRSP["traded"]):
        quotes, meaning = _crsp_quotes(sheet), "crsp"
    elif _is_stacked(sheet.header):
        quotes, meaning = _stacked_quotes(sheet), "total_return"
    else:
        volume = {} if sheet.header.has(_ADJUSTED) else {"volume": "volume"}
        rows = sheet.rows({"date": _DATE, "ticker": TICKER, **_FIELDS, **volume})
        tickers = SP500 if sheet.header.has("sp500") and "ticker" not in rows else tickers_of(rows, "date")
        quotes, meaning = _quotes(rows, rows.dates("date"), tickers), _lone_close(sheet, rows)
    if quotes.empty:
        return {}
    if quotes.duplicated(["ticker", "date"]).any():
        quotes = quotes.assign(source_file=sheet.origin.source).reset_index(drop=True)
        quotes = resolve(quotes, ["ticker", "date"], [], None, sheet.origin.issues)
    series = [
        _series(str(ticker), own.sort_values("date"), meaning, sheet.origin) for ticker, own in quotes.groupby("ticker")
    ]
    return {"prices": pd.concat(series)}


PRICES = Layout("columns date and close (or adj close, or CRSP's PRC)", _is_header, _parse)


def _lone_close(sheet: Sheet, rows: Rows) -> str:
    """Decide whether a lone close is as traded, adjusted for splits, or adjusted for dividends too."""
    header = sheet.header
    # Stooq adjusts volumes too, which gives away a file that was renamed.
    adjusted_volume = "volume" in rows and rows.text("volume").str.fullmatch(r"\d+[.,]\d{4,}[1-9]").any()
    is_stooq = adjusted_volume or _STOOQ_NAME.search(sheet.origin.stems[0]) or header.has("per", "openint")
    if is_stooq or header.has("dividends", "stock_splits"):
        return "total_return"
    return "traded" if header.has("timestamp", "open", "volume") else "split_adjusted"


def _quotes(rows: Rows, dates: pd.Series, tickers: pd.Series | str, suffix: str = "") -> pd.DataFrame:
    fields = {name: rows.numbers(name + suffix) for name in _FIELDS if name + suffix in rows}
    for name in fields.keys() & {"splits", "coefficient"}:
        rows.refuse(fields[name] < 0, name + suffix, "is not a split ratio")
    return pd.DataFrame({"ticker": tickers, "date": dates, **fields})


def _stacked_quotes(sheet: Sheet) -> pd.DataFrame:
    fields = {at: name for name, spellings in _FIELDS.items() for at in sheet.header.positions(spellings) if at}
    rows = sheet.rows({"date": 0, **{f"{name}{at}": at for at, name in fields.items()}})
    above = sheet.grid.above[-1] if sheet.grid.above else []
    if len(above) > max(fields) and label(above[0]) == "ticker":
        tickers = {at: above[at] for at in fields}
    elif len(rows) and label(rows.cells("date")[0].as_py()) in ("ticker", ""):
        tickers, rows = {at: rows.cells(f"{name}{at}")[0].as_py() for at, name in fields.items()}, rows.after(1)
    else:
        raise sheet.error("has no date column, and no row of tickers beside its header as yfinance writes")
    if len(rows) and label(rows.cells("date")[0].as_py()) in ("date", "datetime"):
        rows = rows.after(1)
    if not all(tickers.values()) or len({(tickers[at], name) for at, name in fields.items()}) < len(fields):
        raise sheet.error("the row of tickers has a blank, or names a ticker twice")
    rows = rows.renamed({f"{name}{at}": f"{name} {tickers[at]}" for at, name in fields.items()})
    dates = rows.dates("date")
    return pd.concat([_quotes(rows, dates, canonical(ticker), f" {ticker}") for ticker in sorted({*tickers.values()})])


def _crsp_quotes(sheet: Sheet) -> pd.DataFrame:
    rows = sheet.rows({"date": _DATE, "ticker": TICKER, **_CRSP})
    quotes = pd.DataFrame({"date": rows.dates("date")})
    # A negative price is the midpoint of bid and ask, and zero means there was neither.
    quotes["close"] = rows.numbers("traded", _CRSP_MISSING).abs().replace(0, np.nan)
    quotes["factor"] = rows.numbers("factor", _CRSP_MISSING).where(lambda factor: factor > 0)
    for name in ("total_return", "price_return"):
        # -66, -77, -88 and -99 are codes for a missing return.
        returns = rows.numbers(name, _CRSP_MISSING).mask(lambda values: values.isin([-44, -55, -66, -77, -88, -99]))
        rows.refuse(returns < -1, name, "is not a return as a fraction")
        quotes[name] = returns
    quotes["ticker"] = _crsp_tickers(rows, quotes["date"]) if "permno" in rows else tickers_of(rows, "date")
    return quotes


def _crsp_tickers(rows: Rows, dates: pd.Series) -> pd.Series:
    """Name each CRSP security by its last ticker, or by its PERMNO if a later security took that ticker."""
    permnos = rows.ids("permno", required=True)
    if "ticker" not in rows and permnos.nunique() == 1:
        return pd.Series(ticker_in_name(rows.origin), rows.lines)
    listed = pd.DataFrame({"permno": permnos, "date": dates, "ticker": tickers_in(rows, "ticker", required=False)})
    last = listed.sort_values("date").groupby("permno").last().sort_values("date", kind="stable")["ticker"]
    numbered = last.isna() | last.duplicated(keep="last")
    if numbered.any():
        examples = ", ".join(map(str, last.index[numbered][:10]))
        rows.origin.note(
            "warning", f"{numbered.sum()} securities have no ticker of their own and go by PERMNO: {examples}"
        )
    return permnos.map(last.mask(numbered, last.index.astype(str)))


def _series(ticker: str, quotes: pd.DataFrame, meaning: str, origin: Origin) -> pd.DataFrame:
    """The table's columns for one ticker's quotes, which are in date order."""
    if meaning == "crsp":
        quotes = quotes[quotes["close"].notna()]
    given = {name: values.to_numpy() for name, values in quotes.select_dtypes(float).items() if values.notna().any()}
    nothing = np.full(len(quotes), np.nan)
    close = given.get("close", nothing)
    if meaning == "crsp":
        price, traded, total = _crsp_series(close, given)
        splits_unknown = price is traded
    else:
        if "coefficient" in given:
            meaning = "traded"
        elif "adjusted" in given or ticker.startswith("^"):
            meaning = "split_adjusted"
        meaning = origin.choice("close_means") or meaning
        later_splits = _later_splits(given.get("coefficient", given.get("splits")))
        splits_unknown = meaning == "traded" and later_splits is None
        total = given.get("adjusted", close if meaning == "total_return" else None)
        if meaning == "traded":
            price, traded = close / (1 if later_splits is None else later_splits), close
        elif meaning == "split_adjusted":
            price, traded = close, nothing if later_splits is None else close * later_splits
        else:
            price, traded = nothing, nothing
    if splits_unknown and total is not None:
        price = nothing
    elif splits_unknown:
        origin.note("warning", "closes are as traded and the file gives no splits, so a split would count as a return")
    index = price if total is None else total
    # An index has no dividends to adjust for, though Yahoo gives it an adjusted close.
    basis = "price" if total is None or (ticker.startswith("^") and not ticker.endswith("TR")) else "total"
    series = pd.DataFrame(
        {
            "ticker": ticker,
            "date": quotes["date"],
            "price": price,
            "traded_price": traded,
            "return_index": index,
            "return_basis": basis,
        }
    )
    impossible = (index <= 0) | (close <= 0) | np.isinf([index, price, traded]).any(axis=0)
    if impossible.any():
        days = series["date"][impossible]
        span = f"{days.iloc[0]:%Y-%m-%d} to {days.iloc[-1]:%Y-%m-%d}"
        origin.note("warning", f"{len(days):,} days from {span} were left out: the price is not above zero", ticker)
    return series[~impossible & ~np.isnan(index)]


def _later_splits(ratios: np.ndarray | None) -> np.ndarray | None:
    """For each day, how many shares one share has become by the last day. A split is dated its first new day."""
    if ratios is None:
        return None
    return np.append(np.cumprod(np.where(ratios > 0, ratios, 1)[:0:-1])[::-1], 1)


def _crsp_series(traded: np.ndarray, given: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    price = traded
    if "factor" in given:
        factor = pd.Series(given["factor"]).ffill().bfill().to_numpy()
        price = traded * factor[-1] / factor
    elif "price_return" in given:
        price = _compounded(given["price_return"], traded)
    return price, traded, _compounded(given["total_return"], price) if "total_return" in given else None


def _compounded(returns: np.ndarray, prices: np.ndarray) -> np.ndarray:
    """An index that ends at the last price. The change in price stands in for a missing return."""
    growth = np.where(returns[1:] > -1, 1 + returns[1:], prices[1:] / prices[:-1])
    return prices[-1] / np.append(np.cumprod(growth[::-1])[::-1], 1)
