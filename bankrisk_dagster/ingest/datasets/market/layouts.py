"""The readers of `prices/`, `market_caps/` and `balance_sheets/`. A file gives each of the three that it holds."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from bankrisk_dagster.ingest.datasets.market import arrangements, columns, figures
from bankrisk_dagster.ingest.datasets.market.arrangements import Block
from bankrisk_dagster.ingest.datasets.market.prices import price_series
from bankrisk_dagster.ingest.datasets.market.share_classes import securities
from bankrisk_dagster.ingest.formats.header_names import listed
from bankrisk_dagster.ingest.formats.rows import Rows
from bankrisk_dagster.ingest.formats.sheets import Header, Layout, Sheet, Tables


def _layout(expected: str, usual_field: str) -> Layout:
    def is_header(header: Header) -> bool:
        fields = columns.field_positions(header).keys()
        has_prices = usual_field == "close" and not fields.isdisjoint(columns.LEVELS_AND_RETURNS)
        has_caps = "market_cap" in fields or ("traded" in fields and not fields.isdisjoint(columns.CAP_FIELDS))
        has_debt = "total_liabilities" in fields or {"total_assets", "equity"} <= fields
        if has_prices and arrangements.is_stacked_header(header):
            return True
        return bool(arrangements.date_positions(header)) and (has_prices or has_caps or has_debt)

    spellings = columns.FIELDS[usual_field]
    return Layout(
        f"{expected}, or a column for each ticker",
        is_header,
        lambda sheet: _parse(sheet, usual_field),
        needs={"report_date" if usual_field == "total_liabilities" else "date": columns.DATE, usual_field: spellings},
        is_fallback_header=arrangements.is_wide_header,
    )


def _parse(sheet: Sheet, usual_field: str) -> Tables:
    found: dict[str, list[pd.DataFrame]] = defaultdict(list)
    for block in arrangements.blocks_of(sheet, usual_field):
        rows = _one_version(block.rows) if "gvkey" in block.rows else block.rows
        if not len(rows):
            continue
        dates = rows.dates("date")
        found_in = pd.DataFrame({"ticker": block.ticker}, rows.lines) if block.ticker else securities(rows, dates)
        keys = found_in[["ticker"]].assign(date=dates)
        if prices := [name for name in columns.LEVELS_AND_RETURNS if name in rows]:
            # A price beside a month's market cap must not take the place of the daily ones.
            if usual_field == "close" or (block.is_wide and sheet.grid.worksheet):
                is_lead = ~found_in.get("is_second_class", pd.Series(False, rows.lines))
                own = Block(rows.where(is_lead), None, block.is_yfinance, block.is_wide)
                found["prices"].append(price_series(sheet, own, keys[is_lead]))
            else:
                sheet.origin.note(
                    "info", f"not read outside prices/: {listed([rows.headers[name] for name in prices])}"
                )
        if "permco" in found_in:
            found["crsp_companies"].append(found_in[["ticker", "permco"]].dropna().drop_duplicates())
        if "market_cap" in rows or ("traded" in rows and ("shares" in rows or "thousands_of_shares" in rows)):
            classes = found_in.filter(["company", "security"])
            found["given_market_caps"].append(figures.market_caps(rows, keys, classes))
        if any(name in rows for name in columns.BALANCE_FIELDS):
            found["given_balance_sheets"].append(figures.balance_sheets(rows, keys))
    return {name: pd.concat(filled) for name, frames in found.items() if (filled := _filled(frames))}


def _filled(frames: Sequence[pd.DataFrame]) -> list[pd.DataFrame]:
    return [frame for frame in frames if len(frame)]


def _one_version(rows: Rows) -> Rows:
    """Compustat can give a period several times: as first filed or restated, and in its two industry formats."""
    rows.origin.take_as("Compustat")
    if "ticker" not in rows and rows.text("gvkey").nunique() > 1:
        raise rows.origin.error("has several firms by gvkey and no tickers; add the column tic", rows.grid.header_line)
    for name, standard in (("datafmt", "STD"), ("consol", "C")):
        if (is_standard := rows.text(name) == standard).any():
            rows = rows.where(is_standard)
    if "ticker" in rows and (blank := rows.text("ticker").isna()).any():
        rows.origin.note("warning", f"{blank.sum():,} rows without a ticker were left out")
        rows = rows.where(~blank)
    periods = rows.text("gvkey") + rows.text("date")
    industrial = rows.text("indfmt") == "INDL"
    return rows.where(np.asarray(industrial | ~periods.isin(periods[industrial])))


PRICES = _layout("columns date and close (or adj close, or CRSP's PRC)", "close")
MARKET_CAPS = _layout("columns date, ticker and market_cap", "market_cap")
BALANCE_SHEETS = _layout(
    "columns ticker and report_date, with total_liabilities or with total_assets and equity", "total_liabilities"
)
