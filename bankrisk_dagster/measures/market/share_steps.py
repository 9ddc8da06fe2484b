"""Filed share counts, made ready to multiply by prices."""

import pandas as pd
from duckdb import DuckDBPyRelation

from bankrisk_dagster.engine.steps import Run, step
from bankrisk_dagster.models.splits import adjust_share_counts


@step()
def share_counts(
    balance_sheets: DuckDBPyRelation, firms: DuckDBPyRelation, prices: DuckDBPyRelation, run: Run
) -> pd.DataFrame:
    filings = (
        balance_sheets.filter("basis = 'y9c' AND status = 'ok'")
        .select("rssd_id, report_date, common_shares AS shares, equity - coalesce(preferred_stock, 0) AS common_equity")
        .join(firms.select("ticker, rssd_id").distinct(), "rssd_id")
        .order("report_date")
        .df()
    )
    closes = prices.filter("price > 0").select("ticker, date, price, traded_price").order("ticker, date").df()
    closes_of = dict(iter(closes.set_index("date").groupby("ticker")))
    results = []
    for (ticker, rssd_id), filed in filings.set_index("report_date").groupby(["ticker", "rssd_id"]):
        if ticker not in closes_of:
            continue
        adjusted = adjust_share_counts(filed, closes_of[ticker]).reset_index()
        for note, days in adjusted[adjusted["note"] != ""].groupby("note")["report_date"]:
            quarters = ", ".join(map(str, days.dt.to_period("Q")))
            run.issue("info" if note.endswith("shows in the prices") else "warning", ticker, f"{quarters}: {note}")
        results.append(adjusted.assign(ticker=ticker, rssd_id=rssd_id, note=adjusted["note"].replace("", None)))
    return pd.concat(results) if results else pd.DataFrame()
