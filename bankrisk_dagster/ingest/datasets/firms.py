"""The firm list."""

import pandas as pd

from bankrisk_dagster.ingest.datasets.bank_ids import BANK_COLUMNS
from bankrisk_dagster.ingest.datasets.crsp_links import crsp_links
from bankrisk_dagster.ingest.datasets.precedence import file_ranks
from bankrisk_dagster.ingest.datasets.tickers import TICKER, tickers_in
from bankrisk_dagster.ingest.formats.origin import Issue
from bankrisk_dagster.ingest.formats.rows import Rows
from bankrisk_dagster.ingest.formats.sheets import Layout, Sheet, Tables

_FIRM_COLUMNS = {
    "ticker": TICKER,
    "rssd_id": f"{BANK_COLUMNS['rssd_id']} entity",
    "permco": "permco",
    "cik": "cik",
    "name": "name firm_name company_name bank_name company firm",
    "sector": "sector",
    "valid_from": "valid_from dt_start",
    "valid_to": "valid_to dt_end",
    "k": "k",
    "market_index": "market_index",
}


def _firms(sheet: Sheet) -> Tables:
    rows = sheet.rows(_FIRM_COLUMNS | {"kind": "inst_type"}, report_others=True)
    if "permco" not in rows or "rssd_id" not in rows:
        return {"firms": _by_ticker(rows)}
    sheet.origin.take_as("links from CRSP's PERMCO to RSSD ids")
    has_ticker = rows.text("ticker").notna()
    return {"firms": _by_ticker(rows.where(has_ticker)), "crsp_links": crsp_links(rows.where(~has_ticker))}


def _by_ticker(rows: Rows) -> pd.DataFrame:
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
    return firms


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


FIRMS = Layout(
    "a column ticker, or the New York Fed's columns permco and entity",
    lambda header: header.has(TICKER) or header.has("permco", _FIRM_COLUMNS["rssd_id"]),
    _firms,
    needs={"ticker": TICKER},
)
