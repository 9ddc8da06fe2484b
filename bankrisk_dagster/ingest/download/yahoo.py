"""Daily prices from Yahoo Finance, through the optional package yfinance. Yahoo allows personal use only."""

import re
from datetime import date, timedelta
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.download.acceptance import prices_extent
from bankrisk_dagster.ingest.download.firm_lists import given_firms, wanted_firms
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.pacing import Pacer
from bankrisk_dagster.ingest.download.quarters import quarter_end
from bankrisk_dagster.ingest.download.refusals import FetchError, NotPublished, Transient, WrongContent

_COLUMNS = ["Open", "High", "Low", "Close", "Adj Close", "Volume", "Dividends", "Stock Splits"]
_SYMBOL = re.compile(r"[\^A-Z0-9][A-Z0-9.=&-]{0,19}")  # also safe as a file's name
_VENDOR_NOISE = 1e-5
_LONGEST_PAUSE = 1  # seconds; there are hundreds of tickers
_DAYS_COMPARED = 5
_SERVER_FAULT = re.compile(r"status_code = 5|internal|unavailable|time.?out|server error", re.IGNORECASE)


def fetch_prices(job: Job) -> None:
    tickers = _tickers(job)
    try:
        import yfinance
    except ImportError:
        remedy = f"Run pip install yfinance, or put your own price files into {job.folder}"
        job.report("prices", "yfinance is not installed", remedy, failed=True)
        return
    pacer = Pacer(
        job.settings_with(pause_seconds=min(job.settings.pause_seconds, _LONGEST_PAUSE)),
        job.progress,
        job.settings.retries,
    )
    remedy = (
        "If a ticker has changed or ended, correct it or give it a valid_to in firms.csv. "
        f"Otherwise fetch again later, or put your own price files into {job.folder}"
    )
    asked_for = {*given_firms(job).get("ticker", []), *(ticker for ticker in tickers if ticker.startswith("^"))}
    for ticker, last_day in tickers.items():
        # Yahoo drops a firm's history when it is delisted, and lacks some of the small banks in the SEC's list.
        excuse = (FetchError,) if last_day < job.now.date() else () if ticker in asked_for else (NotPublished,)
        with job.attempt(ticker, remedy, excuse):
            _fetch_ticker(job, yfinance, pacer, ticker, last_day)


def _tickers(job: Job) -> dict[str, date]:
    """The tickers to download, indices included, each with the last day for which prices are needed."""
    firms = wanted_firms(job)
    indices = [*job.settings.indices, *firms["market_index"].dropna()]
    tickers = dict.fromkeys((index.strip().upper() for index in indices), date.max)
    for ticker, valid_to in zip(firms["ticker"], firms["valid_to"], strict=True):
        last_day = date.max if pd.isna(valid_to) else pd.Timestamp(valid_to).date()
        tickers[ticker] = max(last_day, tickers.get(ticker, date.min))
    return tickers


def _fetch_ticker(job: Job, yfinance: ModuleType, pacer: Pacer, ticker: str, last_day: date) -> None:
    if not _SYMBOL.fullmatch(ticker):
        raise BankriskError("not a Yahoo symbol")
    target = job.place(f"{ticker}.csv", rf"{re.escape(ticker)}(\.(csv|txt|xlsx|parquet|gz|zip))+$")
    if target is None:
        return
    start = date(quarter_end(job.settings.since).year - job.settings.price_history_years, 1, 1)
    stored = _stored_history(target) if target.exists() else None
    if stored is not None:
        if stored.index[-1].date() >= last_day:
            job.skip(target)
            return
        start = min(start, stored.index[0].date())
    elif target.exists():
        job.keep_users_own(target)
        return

    def download(first_day: date) -> pd.DataFrame:
        history = finished_days(job, pacer.call(lambda: yahoo_history(job, yfinance, ticker, first_day)))
        return history if stored is None else _without_noise(history, stored)

    history = None
    if stored is not None and not _was_cut_short(stored, start):
        history = _continued(stored, download(stored.index[-_DAYS_COMPARED:][0].date()))
    job.store(as_csv(download(start) if history is None else history), target, prices_extent)


def as_csv(history: pd.DataFrame) -> bytes:
    return history.to_csv(float_format="%.12g", lineterminator="\n").encode()


def _was_cut_short(stored: pd.DataFrame, start: date) -> bool:
    """Whether an earlier fetch asked for fewer years. Every fetch starts on a first of January."""
    return stored.index[0].year > start.year and stored.index[0].day_of_year < 7


def _continued(stored: pd.DataFrame, recent: pd.DataFrame) -> pd.DataFrame | None:
    """The stored history with the new days. None if a split or a dividend has made the vendor readjust the past."""
    shared, new = stored.index.intersection(recent.index), recent[recent.index > stored.index[-1]]
    # The last stored day may have been revised, which readjusts nothing.
    adjusted = (shared[:-1], ["Close", "Adj Close"])
    if len(shared) < 2 or not stored.loc[adjusted].equals(recent.loc[adjusted]):
        return None
    if (new[["Dividends", "Stock Splits"]] > 0).any(axis=None):
        return None
    return pd.concat([stored.drop(index=shared), recent]).sort_index()


def yahoo_history(job: Job, yfinance: ModuleType, ticker: str, start: date) -> pd.DataFrame:
    # By default yfinance turns an outage into an empty frame, which looks like a delisting.
    hid_exceptions, yfinance.config.debug.hide_exceptions = yfinance.config.debug.hide_exceptions, False
    try:
        history = yfinance.Ticker(ticker).history(
            start=start.isoformat(), auto_adjust=False, actions=True, timeout=job.settings.timeout_seconds
        )
    except Exception as error:  # yfinance lets through whatever its HTTP and JSON layers raise
        raise _cause_of(error, yfinance) from None
    finally:
        yfinance.config.debug.hide_exceptions = hid_exceptions
    if history.empty:
        raise NotPublished("Yahoo has no prices for it; the ticker is unknown or delisted")
    if missing := [column for column in _COLUMNS if column not in history]:
        raise WrongContent(f"Yahoo's reply lacks {', '.join(missing)}")
    return history[_COLUMNS].astype(float)


def _cause_of(error: Exception, yfinance: ModuleType) -> FetchError:
    if isinstance(error, yfinance.exceptions.YFRateLimitError):
        return Transient("Yahoo limits the rate of requests")
    status = getattr(getattr(error, "response", None), "status_code", None)
    is_missing = isinstance(error, yfinance.exceptions.YFTickerMissingError) and not _SERVER_FAULT.search(str(error))
    if is_missing or status == 404:
        return NotPublished("Yahoo has no prices for it; the ticker is unknown or delisted")
    return Transient(f"Yahoo failed or is out of reach ({f'HTTP {status}' if status else type(error).__name__})")


def finished_days(job: Job, history: pd.DataFrame) -> pd.DataFrame:
    """Yahoo's row for today holds the latest trade until the market closes."""
    history = history.set_axis(history.index.tz_localize(None).normalize().rename("Date"))
    last_finished = (job.now - timedelta(hours=job.settings.prices_final_hour)).date()
    return history[(history.index <= pd.Timestamp(last_finished)) & ~history.index.duplicated()]


def _stored_history(file: Path) -> pd.DataFrame | None:
    """A file that an earlier fetch wrote. Any other is the user's own, and may be the only copy."""
    try:
        history = pd.read_csv(file, index_col="Date", dtype=dict.fromkeys(_COLUMNS, float))
        history.index = pd.to_datetime(history.index, format="%Y-%m-%d")
    except ValueError:
        return None
    return history.sort_index() if list(history) == _COLUMNS and not history.empty else None


def _without_noise(history: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """Keep stored values that Yahoo repeats to within rounding, so that past estimates need no refit."""
    earlier = stored.reindex(history.index)
    return history.mask(np.isclose(history, earlier, rtol=_VENDOR_NOISE, atol=0), earlier)
