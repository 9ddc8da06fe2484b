"""Puts together what several files say of the same firms."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from bankrisk_dagster.ingest.datasets.market.columns import BALANCE_FIELDS
from bankrisk_dagster.ingest.datasets.precedence import resolve
from bankrisk_dagster.ingest.datasets.tickers import is_index, without_us_ending
from bankrisk_dagster.ingest.formats.origin import Issue
from bankrisk_dagster.ingest.listing import part_of
from bankrisk_dagster.models.price_repairs import days_text, shut_days
from bankrisk_dagster.models.returns import day_numbers


def common_spellings(listed: Iterable[str], others: Iterable[str]) -> dict[str, str]:
    """Where a firm is both `JPM US EQUITY` and `JPM`, the firm list's spelling is used, or else the shorter."""
    listed = set(listed)
    best: dict[str, str] = {}
    tickers = sorted({*listed, *others}, key=lambda ticker: (ticker not in listed, len(ticker), ticker))
    for ticker in tickers:
        best.setdefault(without_us_ending(ticker), ticker)
    return {name: best[without_us_ending(name)] for name in tickers if name not in {*listed, *best.values()}}


def without_shut_days(prices: pd.DataFrame, issues: list[Issue]) -> pd.DataFrame:
    """Leave out the weekends and holidays that a vendor filled in. The indices say which days those are."""
    if prices.empty:
        return prices
    prices = prices.reset_index(drop=True)
    days, levels = day_numbers(prices["date"]), prices["return_index"].to_numpy()
    shut, calendar = np.zeros(len(prices), bool), np.zeros(0, np.int64)
    for ticker, rows in sorted(prices.groupby("ticker").indices.items(), key=lambda item: not is_index(item[0])):
        rows = rows[np.argsort(days[rows])]
        shut[rows] = found = shut_days(days[rows], levels[rows], calendar, is_index(ticker))
        if is_index(ticker):
            calendar = np.union1d(calendar, days[rows][~found])
        if found.any():
            message = f"repaired: {days_text(days[rows][found])} left out, as the market was shut"
            issues.append(Issue("info", ticker, message, str(prices["source_file"][rows[found][0]])))
    return prices[~shut]


def best_rows(rows: pd.DataFrame, part: str, date: str, issues: list[Issue]) -> pd.DataFrame:
    """One row for each ticker and date. A file in the table's own `part` of the data folder comes first."""
    if rows.empty:
        return rows
    is_own = rows["source_file"].map(lambda source: part_of(source.partition("!")[0]) == part).astype(bool)
    ranked = [resolve(some, ["ticker", date], ["ticker"], date, issues) for some in (rows[is_own], rows[~is_own])]
    return pd.concat(ranked).drop_duplicates(["ticker", date])


def whole_balance_sheets(rows: pd.DataFrame, issues: list[Issue]) -> pd.DataFrame:
    """Rows that give debt, with their blanks filled from tables that each hold one line, such as equity."""
    if rows.empty:
        return rows
    key, lines = ["ticker", "report_date"], list(BALANCE_FIELDS)
    gives_debt = rows["total_liabilities"].notna() | rows[["total_assets", "equity"]].notna().all(axis=1)
    ranked = [best_rows(rows[gives_debt], "balance_sheets", "report_date", issues)]
    ranked += [
        best_rows(rows[~gives_debt & rows[line].notna()], "balance_sheets", "report_date", issues) for line in lines
    ]
    sheets = pd.concat(ranked).astype({"source_file": str}).groupby(key, as_index=False).first()
    lacks_debt = sheets["total_liabilities"].isna() & sheets[["total_assets", "equity"]].isna().any(axis=1)
    for source, tickers in sheets[lacks_debt].groupby("source_file")["ticker"]:
        message = f"{len(tickers):,} rows give no debt: that needs total_liabilities, or total_assets and equity"
        issues.append(Issue("warning", tickers.min(), message, str(source)))
    return sheets
