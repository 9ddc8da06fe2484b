"""Filed share counts, made ready to multiply by prices."""

import pandas as pd
from duckdb import DuckDBPyRelation

from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.engine.database_files import quoted
from bankrisk_dagster.ingest.datasets.sec_tags import COVER_SHARES
from bankrisk_dagster.models.splits import adjust_share_counts


@step()
def share_counts(
    balance_sheets: DuckDBPyRelation, listed_firms: DuckDBPyRelation, prices: DuckDBPyRelation, run: Run
) -> pd.DataFrame:
    filings = (
        balance_sheets.filter("basis = 'y9c' AND status = 'ok'")
        .select("rssd_id, report_date, common_shares AS shares, equity - coalesce(preferred_stock, 0) AS common_equity")
        .join(listed_firms.select("ticker, rssd_id").distinct(), "rssd_id")
        .order("report_date")
        .df()
    )
    closes = _closes(prices, filings["ticker"])
    results = []
    for (ticker, rssd_id), filed in filings.set_index("report_date").groupby(["ticker", "rssd_id"]):
        if ticker in closes:
            adjusted = _adjusted(filed, closes[ticker], ticker, run).reset_index()
            results.append(adjusted.assign(ticker=ticker, rssd_id=rssd_id))
    return pd.concat(results) if results else pd.DataFrame()


@step()
def sec_share_counts(
    sec_reports: DuckDBPyRelation, listed_firms: DuckDBPyRelation, prices: DuckDBPyRelation, run: Run
) -> pd.DataFrame:
    reports = sec_reports.filter("shares IS NOT NULL").join(listed_firms.select("ticker, cik").distinct(), "cik")
    reports = reports.order("filed, shares_date, accession").df()
    closes = _closes(prices, reports["ticker"])
    results = []
    for (ticker, _), own in reports.groupby(["ticker", "cik"]):
        # An amendment may repeat an old cover, which must not replace a newer count.
        is_newest = own["shares_date"] == own["shares_date"].cummax()
        for old in own[~is_newest & ~own["form"].str.endswith("/A")].itertuples():
            message = f"its share count is dated {old.shares_date:%Y-%m-%d}, before an earlier one, and is not used"
            run.issue("warning", ticker, f"{old.form} of {old.filed:%Y-%m-%d} ({old.accession}): {message}")
        own = own[is_newest].drop_duplicates("filed", keep="last")
        if ticker in closes:
            adjusted = _adjusted(_as_counted(own), closes[ticker], ticker, run, "SEC filing of ")
            results.append(own.assign(**{name: adjusted[name].to_numpy() for name in adjusted}))
    return pd.concat(results) if results else pd.DataFrame()


def _as_counted(reports: pd.DataFrame) -> pd.DataFrame:
    """The counts and their book equity, by the day whose shares they are in."""
    # A balance sheet is restated for any split up to the day it is filed. So a larger count on the cover is no split,
    # but stock that was sold or paid for a merger, and book equity has grown with it.
    days = reports["shares_date"].where(reports["shares_tag"] == COVER_SHARES, reports["filed"]).cummax()
    issued = (reports["shares"] / reports["balance_sheet_shares"]).where(lambda ratio: ratio.between(1.1, 5)).fillna(1)
    return reports[["shares"]].assign(common_equity=reports["equity"] * issued).set_index(days.rename("report_date"))


def _closes(prices: DuckDBPyRelation, tickers: pd.Series) -> dict[str, pd.DataFrame]:
    if tickers.empty:
        return {}
    wanted = prices.filter(f"price > 0 AND ticker IN ({', '.join(map(quoted, tickers.unique()))})")
    closes = wanted.select("ticker, date, price, traded_price").order("ticker, date").df()
    return dict(iter(closes.set_index("date").groupby("ticker")))


def _adjusted(filed: pd.DataFrame, closes: pd.DataFrame, ticker: str, run: Run, source: str = "") -> pd.DataFrame:
    adjusted = adjust_share_counts(filed, closes)
    notes = adjusted["note"].tolist()
    for note in sorted(set(notes) - {""}):
        quarters = ", ".join(map(str, adjusted.index[[each == note for each in notes]].to_period("Q").unique()))
        run.issue("info" if note.endswith("shows in the prices") else "warning", ticker, f"{source}{quarters}: {note}")
    return adjusted.assign(note=[note or None for note in notes])
