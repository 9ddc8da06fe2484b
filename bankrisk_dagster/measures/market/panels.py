"""Tables of firm-dates in, tables of estimates out."""

import duckdb
import numpy as np
import pandas as pd

from bankrisk_dagster.engine.build.steps import Run
from bankrisk_dagster.engine.estimation.batches import estimate
from bankrisk_dagster.engine.estimation.histories import Histories
from bankrisk_dagster.engine.estimation.tasks import Request
from bankrisk_dagster.measures.market.estimators import LRMES, MERTON
from bankrisk_dagster.models.options import LrmesOptions, MertonOptions
from bankrisk_dagster.models.returns import day_numbers, window_rows


def lrmes_panel(firms: pd.DataFrame, prices: duckdb.DuckDBPyRelation, options: LrmesOptions, run: Run) -> pd.DataFrame:
    """`firms`, which has the columns of `firm_dates`, with each row's LRMES and fit."""
    histories = Histories(prices, {*firms["ticker"], *firms["market_index"]}, options.max_unchanged_days)
    requests: list[Request | str] = []
    bases = []
    for ticker, index, day, price_day, fresh_from in _rows(firms, "date", "price_date", "fresh_from"):
        own, index_days = histories.prices(ticker), histories.prices(index).days
        rows = window_rows(own.days, price_day, options.window + 1)
        bases.append("total" if own.has_dividends[rows].all() else "price")
        if index_days.searchsorted(fresh_from) == index_days.searchsorted(day, "right"):
            requests.append(f"no current price for the index {index}")
        else:
            requests.append(Request(day, price_day, histories.number(ticker, index), histories.number(index, index)))
    return firms.assign(return_basis=bases).join(estimate(LRMES, requests, histories, options, run))


def merton_panel(
    firms: pd.DataFrame, prices: duckdb.DuckDBPyRelation, options: MertonOptions, run: Run
) -> pd.DataFrame:
    """`firms`, which also has `market_cap`, `debt`, `rate` and their `status`, with each row's Merton estimate."""
    usable = firms[firms["status"] == "ok"]
    histories = Histories(prices, {*usable["ticker"], *usable["market_index"]}, options.max_unchanged_days)
    # A rate that the model does not use stays out of the request, so that a revised one costs no new estimate.
    used = firms if options.discount_debt else firms.assign(rate=0.0)
    inputs = used[["market_cap", "debt", "rate"]].to_numpy(dtype=np.float64).tolist()
    requests: list[Request | str] = []
    bases: list[str | None] = []
    for (ticker, index, day, price_day), status, values in zip(
        _rows(firms, "date", "price_date"), firms["status"].tolist(), inputs, strict=True
    ):
        if status != "ok":
            requests.append(status)
            bases.append(None)
            continue
        own = histories.prices(ticker)
        rows = window_rows(own.days, price_day, options.window + 1)
        has_price = not np.isnan(own.price[rows]).any()
        bases.append("price" if has_price or not own.has_dividends[rows].any() else "total")
        requests.append(Request(day, price_day, histories.number(ticker, index, has_price), inputs=tuple(values)))
    estimates = estimate(MERTON, requests, histories, options, run)
    return firms.drop(columns="status").assign(return_basis=bases).join(estimates)


def _rows(firms: pd.DataFrame, *dates: str) -> zip:
    days = (day_numbers(firms[name]).tolist() for name in dates)
    return zip(firms["ticker"].tolist(), firms["market_index"].tolist(), *days, strict=True)
