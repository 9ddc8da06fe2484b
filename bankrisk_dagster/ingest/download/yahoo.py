"""Daily prices from Yahoo Finance, through the optional package yfinance. Yahoo allows personal use only."""

import re
from datetime import date, timedelta
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.download.acceptance import prices_extent
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.pacing import Pacer
from bankrisk_dagster.ingest.download.quarters import quarter_end
from bankrisk_dagster.ingest.download.refusals import FetchError, NotPublished, Transient, WrongContent
from bankrisk_dagster.ingest.download.starter_list import listed_firms

_COLUMNS = ["Open", "High", "Low", "Close", "Adj Close", "Volume", "Dividends", "Stock Splits"]
_SYMBOL = re.compile(r"[\^A-Z0-9][A-Z0-9.=&-]{0,19}")  # also safe as a file's name
_VENDOR_NOISE = 1e-5


def fetch_prices(job: Job) -> None:
    tickers = _tickers(job)
    try:
        import yfinance
    except ImportError:
        remedy = f"Run pip install yfinance, or put your own price files into {job.folder}"
        job.report("prices", "yfinance is not installed", remedy, failed=True)
        return
    pacer = Pacer(job.settings, job.progress, job.settings.retries)
    remedy = (
        "If a ticker has changed or ended, correct it or give it a valid_to in firms.csv. "
        f"Otherwise fetch again later, or put your own price files into {job.folder}"
    )
    for ticker, last_day in tickers.items():
        # Yahoo drops a firm's history when it is delisted.
        with job.attempt(ticker, remedy, (FetchError,) if last_day < job.now.date() else ()):
            _fetch_ticker(job, yfinance, pacer, ticker, last_day)


def _tickers(job: Job) -> dict[str, date]:
    """The tickers to download, indices included, each with the last day for which prices are needed."""
    firms = listed_firms(job)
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
    history = _finished_days(job, pacer.call(lambda: _history(job, yfinance, ticker, start)))
    if stored is not None:
        history = _without_noise(history, stored)
    content = history.to_csv(float_format="%.12g", lineterminator="\n").encode()
    job.store(content, target, prices_extent)


def _history(job: Job, yfinance: ModuleType, ticker: str, start: date) -> pd.DataFrame:
    """Always the whole history, since a split or a dividend changes every earlier adjusted price."""
    try:
        # `yfinance.download` would turn a rate limit into an empty frame, which looks like a delisting.
        history = yfinance.Ticker(ticker).history(
            start=start.isoformat(), auto_adjust=False, actions=True, timeout=job.settings.timeout_seconds
        )
    except yfinance.exceptions.YFRateLimitError:
        raise Transient("Yahoo limits the rate of requests") from None
    except Exception as error:  # yfinance lets through whatever its HTTP and JSON layers raise
        raise Transient(f"yfinance failed ({type(error).__name__})") from None
    if history.empty:
        raise NotPublished("Yahoo gave no prices (unknown or delisted, or Yahoo is out of reach)")
    if missing := [column for column in _COLUMNS if column not in history]:
        raise WrongContent(f"Yahoo's reply lacks {', '.join(missing)}")
    return history[_COLUMNS].astype(float)


def _finished_days(job: Job, history: pd.DataFrame) -> pd.DataFrame:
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
