"""How a plain table names a bank: by RSSD id, by ticker or by both."""

import pandas as pd

from bankrisk_dagster.ingest.datasets.tickers import TICKER, tickers_in
from bankrisk_dagster.ingest.formats.rows import Rows
from bankrisk_dagster.ingest.formats.sheets import Header

BANK_COLUMNS = {"rssd_id": "rssd_id rssd id_rssd idrssd rssd9001 fed_rssd", "ticker": TICKER}


def names_a_bank(header: Header) -> bool:
    return any(map(header.has, BANK_COLUMNS.values()))


def banks_in(rows: Rows) -> pd.DataFrame:
    """`rssd_id`, `ticker` and `bank`, which is the id as text or else the ticker, and missing where both are."""
    ids, tickers = rows.ids("rssd_id"), tickers_in(rows, "ticker", required=False)
    return pd.DataFrame({"bank": ids.astype("str").where(ids.notna(), tickers), "rssd_id": ids, "ticker": tickers})


def identified(rows: Rows) -> Rows:
    """The rows that name a bank. The others are reported."""
    known = banks_in(rows)["bank"].notna()
    if not known.all():
        cause = f"they have no RSSD id or ticker. The first is on line {known.idxmin()}"
        rows.origin.note("warning", f"{(~known).sum():,} rows were left out: {cause}")
    return rows.where(known)
