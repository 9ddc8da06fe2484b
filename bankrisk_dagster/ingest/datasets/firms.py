"""The plain tables about firms: the firm list, market caps and balance sheets."""

import pandas as pd

from bankrisk_dagster.ingest.datasets.bank_ids import BANK_COLUMNS
from bankrisk_dagster.ingest.datasets.precedence import file_ranks
from bankrisk_dagster.ingest.datasets.tickers import TICKER, tickers_in, tickers_of
from bankrisk_dagster.ingest.formats.origin import Issue
from bankrisk_dagster.ingest.formats.rows import Rows
from bankrisk_dagster.ingest.formats.sheets import Layout, Sheet, Tables

_FIRM_COLUMNS = {
    "ticker": TICKER,
    "rssd_id": BANK_COLUMNS["rssd_id"],
    "cik": "cik",
    "name": "name firm_name company_name bank_name company firm",
    "sector": "sector",
    "valid_from": "valid_from",
    "valid_to": "valid_to",
    "k": "k",
    "market_index": "market_index",
}
_MARKET_CAP = "market_cap market_capitalization market_capitalisation market_value mkt_cap mcap"
_DATE = "date trade_date day"
_REPORT_DATE = "report_date date period_end datadate quarter"
_BALANCES = {
    "total_assets": "total_assets assets",
    "total_liabilities": "total_liabilities liabilities",
    "equity": "equity book_equity total_equity common_equity",
    "separate_accounts": "separate_accounts",
}


def _firms(sheet: Sheet) -> Tables:
    rows = sheet.rows(_FIRM_COLUMNS, report_others=True)
    firms = pd.DataFrame(
        {
            "ticker": tickers_in(rows, "ticker"),
            "rssd_id": rows.ids("rssd_id"),
            "cik": rows.ids("cik"),
            "name": rows.text("name"),
            "sector": rows.keywords("sector"),
            "valid_from": rows.dates("valid_from", required=False),
            "valid_to": rows.dates("valid_to", required=False),
            "k": rows.fractions("k", usual="fraction"),
            "market_index": tickers_in(rows, "market_index", required=False),
        }
    )
    # Below 1%, the column mixes percentages with fractions.
    rows.refuse(
        (firms["k"] < 0.01) | (firms["k"] >= 1), "k", "is not a capital ratio such as 0.08, in the unit of its column"
    )
    rows.refuse(firms["valid_to"] < firms["valid_from"], "valid_to", "is before valid_from")
    firms = firms.drop_duplicates()
    _refuse_overlaps(firms, rows)
    return {"firms": firms}


def _refuse_overlaps(firms: pd.DataFrame, rows: Rows) -> None:
    ordered = firms.sort_values(["ticker", "valid_from"], na_position="first", kind="stable")
    before = ordered.assign(line=ordered.index).shift()
    overlaps = (ordered["ticker"] == before["ticker"]) & ~(ordered["valid_from"] > before["valid_to"])
    if overlaps.any():
        line = overlaps.idxmax()
        cause = f"{ordered['ticker'][line]} is also on line {before['line'][line]:.0f}"
        raise rows.origin.error(f"{cause}; give each row valid_from and valid_to dates that do not overlap", line)


def best_firm_rows(firms: pd.DataFrame, issues: list[Issue]) -> pd.DataFrame:
    """Merge the firm lists. If a ticker is in several of them, only the best-ranked list's rows are kept."""
    if firms.empty:
        return firms
    ranks = pd.Series(file_ranks(firms, ["ticker"], None), firms.index)
    best = ranks == ranks.groupby(firms["ticker"]).transform("min")
    for source, tickers in firms[~best].groupby("source_file", observed=True)["ticker"]:
        message = f"{tickers.nunique():,} tickers are also in another firm list, which is used for them"
        issues.append(Issue("warning", tickers.min(), message, str(source)))
    return firms[best]


def _market_caps(sheet: Sheet) -> Tables:
    rows = sheet.rows({"date": _DATE, "ticker": TICKER, "market_cap": _MARKET_CAP}, report_others=True)
    caps = pd.DataFrame(
        {"ticker": tickers_of(rows, "date"), "date": rows.dates("date"), "market_cap": rows.amounts("market_cap")}
    )
    return {"given_market_caps": _positive(caps.dropna(), ["market_cap"], "date", rows)}


def _balance_sheets(sheet: Sheet) -> Tables:
    rows = sheet.rows({"report_date": _REPORT_DATE, "ticker": TICKER, **_BALANCES}, report_others=True)
    amounts = {name: rows.amounts(name) for name in _BALANCES}
    sheets = pd.DataFrame(
        {"ticker": tickers_of(rows, "report_date"), "report_date": rows.dates("report_date"), **amounts}
    )
    sheets = sheets.dropna(subset=list(_BALANCES), how="all")
    return {"given_balance_sheets": _positive(sheets, ["total_assets", "total_liabilities"], "report_date", rows)}


def _positive(frame: pd.DataFrame, columns: list[str], date: str, rows: Rows) -> pd.DataFrame:
    """Data vendors pad a failed firm's series with zeros."""
    impossible = (frame[columns] <= 0).any(axis=1)
    for ticker, days in frame[impossible].groupby("ticker")[date]:
        span = f"{days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}"
        message = f"{len(days):,} rows from {span} were left out: {' or '.join(columns)} is not above zero"
        rows.origin.note("warning", message, ticker)
    return frame[~impossible]


FIRMS = Layout("a column ticker", lambda header: header.has(TICKER), _firms)
MARKET_CAPS = Layout("columns date, ticker and market_cap", lambda header: header.has(_DATE, _MARKET_CAP), _market_caps)
BALANCE_SHEETS = Layout(
    "columns ticker and report_date, with total_liabilities or with total_assets and equity",
    lambda header: (
        header.has(_REPORT_DATE, _BALANCES["total_liabilities"])
        or header.has(_REPORT_DATE, _BALANCES["total_assets"], _BALANCES["equity"])
    ),
    _balance_sheets,
)
