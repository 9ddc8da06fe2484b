"""CRSP's and Compustat's securities. A company may have several classes of shares, and its market cap is their sum."""

import pandas as pd

from bankrisk_dagster.ingest.datasets.market.prices import CRSP_MISSING
from bankrisk_dagster.ingest.datasets.tickers import ticker_in_name, tickers_in, tickers_of
from bankrisk_dagster.ingest.formats.rows import Rows

_CLASS = ["company", "security"]


def securities(rows: Rows, dates: pd.Series) -> pd.DataFrame:
    """Each row's `ticker`. In a vendor's file also its `company` and `security`, and whether it `is_second_class`."""
    if "permno" in rows:
        return _crsp_securities(rows, dates)
    found = pd.DataFrame({"ticker": tickers_of(rows, "date")})
    if "gvkey" not in rows or "iid" not in rows:
        return found
    # Issues from 90 on are receipts, and those with a letter list the same shares abroad.
    is_class = rows.text("iid").str.fullmatch(r"[0-8]?\d")
    company = ("gvkey " + rows.text("gvkey").str.lstrip("0")).where(is_class)
    return found.assign(company=company, security=rows.text("iid").str.lstrip("0"))


def _crsp_securities(rows: Rows, dates: pd.Series) -> pd.DataFrame:
    """A security goes by its last ticker, or by its PERMNO if a later security took that ticker."""
    permnos = rows.ids("permno", required=True)
    days = pd.DataFrame({"permno": permnos, "date": dates, "ticker": tickers_in(rows, "ticker", required=False)})
    days["permco"] = rows.ids("permco").groupby(permnos).transform("last")
    if "ticker" not in rows and _is_one_company(days):
        days["ticker"] = ticker_in_name(rows.origin)
    days["size"] = rows.numbers("traded", CRSP_MISSING).abs() * rows.numbers("thousands_of_shares", CRSP_MISSING)
    own = days.sort_values("date").groupby("permno").last().sort_values(["date", "size"], na_position="first")
    own["first_date"] = dates.groupby(permnos).min()
    # The class that lasts longest, or else the largest, speaks for all that share its ticker while it trades.
    lead = own.assign(permno=own.index).groupby("ticker").transform("last")
    is_beside_lead = (own["date"] >= lead["first_date"]) & (own["permco"] == lead["permco"]).fillna(True)
    is_second = is_beside_lead & (own.index != lead["permno"]).fillna(False)
    numbered = ~is_second & (own["ticker"].isna() | own["ticker"].duplicated(keep="last"))
    if numbered.any():
        examples = ", ".join(map(str, own.index[numbered][:10]))
        rows.origin.note(
            "warning", f"{numbered.sum()} securities have no ticker of their own and go by PERMNO: {examples}"
        )
    for ticker in own["ticker"][is_second].unique():
        rows.origin.note(
            "info", "has several share classes. Its market cap is their sum, and its returns are one's", ticker
        )
    by_ticker = "permno " + lead["permno"].where(is_second, own.index).astype("Int64").astype("str")
    company = ("permco " + own["permco"].astype("str")).where(own["permco"].notna(), by_ticker)
    return pd.DataFrame(
        {
            "ticker": permnos.map(own["ticker"].mask(numbered, own.index.astype(str))),
            "company": permnos.map(company),
            "security": permnos.astype("str"),
            "permco": days["permco"],
            "is_second_class": permnos.map(is_second).astype(bool),
        }
    )


def _is_one_company(days: pd.DataFrame) -> bool:
    return days["permno"].nunique() == 1 or (days["permco"].notna().all() and days["permco"].nunique() == 1)


def with_classes_summed(caps: pd.DataFrame) -> pd.DataFrame:
    """Each class's market cap becomes its company's. A class that lacks a day's figure counts with its last one."""
    if "company" not in caps:
        return caps
    has_classes = caps.groupby("company")["security"].transform("nunique") > 1
    summed = []
    for _, own in caps[has_classes].groupby("company"):
        by_class = own.pivot_table("market_cap", "date", "security", aggfunc="last")
        totals = by_class.ffill(limit_area="inside").sum(axis=1)
        summed.append(own.assign(market_cap=own["date"].map(totals)).drop_duplicates(["ticker", "date"]))
    return pd.concat([caps[~has_classes], *summed]).drop(columns=_CLASS)
