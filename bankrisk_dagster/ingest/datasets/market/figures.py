"""Market caps and balance sheets, in millions."""

import pandas as pd

from bankrisk_dagster.ingest.datasets.market.columns import BALANCE_FIELDS
from bankrisk_dagster.ingest.datasets.market.prices import CRSP_MISSING
from bankrisk_dagster.ingest.formats.labels import label
from bankrisk_dagster.ingest.formats.rows import Rows
from bankrisk_dagster.models.price_repairs import is_daily, true_days
from bankrisk_dagster.models.returns import day_numbers

_COMPUSTAT_ITEMS = "atq at ltq lt teqq seqq ceqq teq seq ceq mkvaltq mkvalt"
_VENDORS_UNIT = {"dlycap": "thousands", **dict.fromkeys(_COMPUSTAT_ITEMS.split(), "millions")}
_NEAR_A_MONTH_END = pd.Timedelta(days=5)


def market_caps(rows: Rows, keys: pd.DataFrame, classes: pd.DataFrame) -> pd.DataFrame:
    """`classes` has each row's company and security, where the file names them."""
    if "market_cap" in rows:
        values, is_stated = _amounts(rows, "market_cap")
    else:
        shares = rows.numbers("shares", CRSP_MISSING) / 1e6
        shares = shares.fillna(rows.numbers("thousands_of_shares", CRSP_MISSING) / 1e3)
        values, is_stated = (rows.numbers("traded", CRSP_MISSING).abs() * shares).where(lambda cap: cap > 0), True
        rows.origin.take_as("market caps from price and shares")
    caps = _positive(keys.assign(market_cap=values).dropna(), ["market_cap"], rows)
    if "market_cap" in rows:
        caps = _without_daily_repeats(caps, ["market_cap"], rows)
    currency = _currency(rows, ["market_cap"]).fillna("USD") if "permno" in rows else _currency(rows, ["market_cap"])
    return caps.join(classes).assign(unit_is_stated=is_stated, currency=currency)


def balance_sheets(rows: Rows, keys: pd.DataFrame) -> pd.DataFrame:
    amounts = {name: _amounts(rows, name) for name in BALANCE_FIELDS}
    sheets = keys.assign(**{name: values for name, (values, _) in amounts.items()})
    if "report_date" in rows:
        sheets["date"] = rows.dates("report_date")
    sheets = _positive(
        sheets.dropna(subset=list(BALANCE_FIELDS), how="all"), ["total_assets", "total_liabilities"], rows
    )
    sheets = _without_daily_repeats(sheets, list(BALANCE_FIELDS), rows, at_month_ends=True)
    is_stated = all(stated for name, (_, stated) in amounts.items() if name in rows)
    return sheets.rename(columns={"date": "report_date"}).assign(
        unit_is_stated=is_stated, currency=_currency(rows, list(BALANCE_FIELDS))
    )


def _currency(rows: Rows, names: list[str]) -> pd.Series:
    """A header's word beats the column of currencies, which may be about the file's other figures."""
    stated = {currency for name in names if name in rows and (currency := rows.stated_currency(name))}
    if len(stated) > 1:
        cause = f"its balance sheet is partly in {' and partly in '.join(sorted(stated))}; convert it to one currency"
        raise rows.origin.error(cause, rows.grid.header_line)
    if stated:
        return pd.Series(stated.pop(), rows.lines, dtype="str")
    codes = rows.text("currency").str.upper()
    return codes.where(codes.str.fullmatch("[A-Z]{3}") & (codes != "NAN"))


def _amounts(rows: Rows, name: str) -> tuple[pd.Series, bool]:
    usual = _VENDORS_UNIT.get(label(rows.headers.get(name, "")))
    return rows.amounts(name, usual), name in rows and (usual is not None or rows.states_unit(name))


def _positive(frame: pd.DataFrame, columns: list[str], rows: Rows) -> pd.DataFrame:
    """Data vendors pad a failed firm's series with zeros."""
    impossible = (frame[columns] <= 0).any(axis=1)
    for ticker, days in frame[impossible].groupby("ticker")["date"]:
        span = f"{days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}"
        message = f"{len(days):,} rows from {span} were left out: {' or '.join(columns)} is not above zero"
        rows.origin.note("warning", message, ticker)
    return frame[~impossible]


def _without_daily_repeats(
    frame: pd.DataFrame, columns: list[str], rows: Rows, at_month_ends: bool = False
) -> pd.DataFrame:
    """Bloomberg repeats a quarter's figure on every day until the next, which would make it pass for a fresh one."""
    kept = []
    for ticker, own in frame.groupby("ticker"):
        own = own.sort_values("date", kind="stable")
        if len(own) < 20 or not is_daily(days := day_numbers(own["date"])) or own["date"].duplicated().any():
            kept.append(own)
            continue
        days, notes = true_days(days)
        own = own.assign(date=days.astype("datetime64[D]").astype("datetime64[s]"))
        changed = own[columns].fillna(0).diff().ne(0).any(axis=1)
        changes = own[changed]
        month_end = changes["date"] - _NEAR_A_MONTH_END + pd.offsets.MonthEnd(0)
        near = (changes["date"] - month_end).abs() <= _NEAR_A_MONTH_END
        if changed.mean() < 0.1 and (at_month_ends or (len(changes) > 2 and near.iloc[1:].mean() > 0.8)):
            notes.append(
                "figures are repeated from day to day, so each counts only from the period's end that it is of"
            )
            if at_month_ends:
                # The first row repeats a figure from before the file begins.
                dates = month_end.where(near, changes["date"] - pd.offsets.QuarterEnd(1))
                own = changes.assign(date=dates.astype("datetime64[s]")).drop_duplicates("date", keep="last")
            else:
                own = changes[near]
        for note in notes:
            rows.origin.note("info" if "repeated" in note else "warning", note, ticker)
        kept.append(own)
    return pd.concat(kept) if kept else frame
