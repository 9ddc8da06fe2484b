"""LRMES and Merton volatility for each firm and date."""

import duckdb
import numpy as np
import pandas as pd

from bankrisk_dagster.engine.build.steps import Run, Severity, step
from bankrisk_dagster.measures.market.settings import LrmesSettings, MertonSettings


@step()
def lrmes(firm_dates: pd.DataFrame, prices: duckdb.DuckDBPyRelation, settings: LrmesSettings, run: Run) -> pd.DataFrame:
    # Imported here so that commands which estimate nothing do not wait for Numba.
    from bankrisk_dagster.measures.market.panels import lrmes_panel

    rows = lrmes_panel(firm_dates, prices, settings, run)
    _log_statuses(run, rows)
    _log(run, "warning", rows[rows["converged"] == 0], "the GJR-DCC fit did not converge")
    imprecise = rows[rows["lrmes_simulated_se"] > settings.target_se]
    _log(run, "info", imprecise, f"the standard error of simulated LRMES is above {settings.target_se:g}")
    return rows


@step()
def merton_volatility(
    firm_dates: pd.DataFrame,
    market_inputs: pd.DataFrame,
    prices: duckdb.DuckDBPyRelation,
    rates: duckdb.DuckDBPyRelation,
    settings: MertonSettings,
    run: Run,
) -> pd.DataFrame:
    from bankrisk_dagster.measures.market.panels import merton_panel

    firms = firm_dates.merge(market_inputs[["ticker", "date", "market_cap", "debt", "status"]], how="left")
    firms = firms.join(_risk_free_rates(firms["date"], rates, settings))
    no_rate = (firms["status"] == "ok") & firms["rate"].isna() & settings.discount_debt
    if no_rate.any():
        advice = "add Treasury yields to rates/, or set merton.fallback_rate"
        run.issue("warning", "rates", f"no current Treasury rate {_dates(firms['date'][no_rate])}; {advice}")
    firms["status"] = firms["status"].mask(no_rate, "no current Treasury rate")
    rows = merton_panel(firms, prices, settings, run)
    # A missing market cap or balance sheet is already logged by `market_inputs`.
    _log_statuses(run, rows[firms["status"] == "ok"])
    return rows


def _risk_free_rates(dates: pd.Series, rates: duckdb.DuckDBPyRelation, settings: MertonSettings) -> pd.DataFrame:
    """The latest quote on or before each date, continuously compounded, and the day it is from."""
    quotes = (
        rates.filter(f"instrument = 'treasury' AND abs(maturity - {settings.rate_maturity_years}) < 1e-3 AND rate > -1")
        .project("date::TIMESTAMP AS rate_date, 2 * ln(1 + rate / 2) AS rate")
        .order("rate_date")
        .df()
    )
    latest = quotes.reindex(np.searchsorted(quotes["rate_date"], dates, "right") - 1).set_index(dates.index)
    current = latest.where(dates - latest["rate_date"] <= pd.Timedelta(days=settings.max_rate_age_days), axis=0)
    return current if settings.fallback_rate is None else current.fillna({"rate": settings.fallback_rate})


def _log_statuses(run: Run, rows: pd.DataFrame) -> None:
    """Log why estimates are missing. It is a warning only if the latest one is, since every history starts short."""
    # What most of many firms lack on a date is the source's fault, and is said once.
    alike = rows.groupby(["date", "status"])["date"].transform("size")
    is_of_source = (alike >= 20) & (2 * alike > rows.groupby("date")["date"].transform("size"))
    last_dates = rows.groupby("ticker")["date"].max().to_dict() | {"most firms": rows["date"].max()}
    rows = rows.assign(ticker=rows["ticker"].mask(is_of_source, "most firms"))
    for (ticker, status), found in rows[rows["status"] != "ok"].groupby(["ticker", "status"]):
        severity: Severity = "warning" if found["date"].max() == last_dates[ticker] else "info"
        _log(run, severity, found, status)


def _log(run: Run, severity: Severity, rows: pd.DataFrame, cause: str) -> None:
    for ticker, dates in rows.groupby("ticker")["date"]:
        run.issue(severity, ticker, f"{cause} {_dates(dates)}")


def _dates(dates: pd.Series) -> str:
    first, last = dates.min().date(), dates.max().date()
    return f"on {first}" if first == last else f"on {dates.nunique():,} dates from {first} to {last}"
