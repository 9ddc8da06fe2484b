"""What a thread or a cluster's worker computes: every spillover measure, for some dates."""

from collections import defaultdict
from contextlib import suppress
from itertools import groupby, islice
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from bankrisk_dagster.measures.spillovers.settings import SpilloverSettings
from bankrisk_dagster.models.covar import estimate_covar, historical_mes
from bankrisk_dagster.models.network import absorption_ratio, connectedness
from bankrisk_dagster.models.options import NotEstimable

Rows = dict[str, list[dict[str, Any]]]
Window = dict[str, np.ndarray]

_MES_DAYS = 252
_FRESH_DAYS = 6
_FEWEST_WITH_CAPS = 5
_FULL_HISTORY = 0.98


def estimate_dates(returns: pd.DataFrame, firms: pd.DataFrame, settings: SpilloverSettings) -> Rows:
    """`returns` has a column for each ticker. `firms` has the rows of `market_inputs`, with `is_bank` and the index."""
    rows: Rows = defaultdict(list)
    series = dict(zip(returns, np.ascontiguousarray(returns.to_numpy().T), strict=True))
    for day, group in groupby(firms.itertuples(), attrgetter("date")):
        listed, end = list(group), returns.index.searchsorted(day, "right")
        window = {ticker: values[max(end - settings.window, 0) : end] for ticker, values in series.items()}
        rows["covar"] += _covar_rows(window, listed, settings)
        _add_network(rows, window, listed, settings)
    return dict(rows)


def _covar_rows(window: Window, firms: list[Any], settings: SpilloverSettings) -> list[dict[str, Any]]:
    """The system is the other firms, weighted by that day's market caps if enough have one."""
    values, caps = np.array([window[firm.ticker] for firm in firms]), np.array([firm.market_cap for firm in firms])
    by_cap = np.isfinite(caps).sum() >= min(_FEWEST_WITH_CAPS, len(firms))
    weights = np.nan_to_num(caps) if by_cap else np.ones(len(firms))
    missing = np.isnan(values)
    present, weighted = ~missing * weights[:, None], np.where(missing, 0, values) * weights[:, None]
    others = present.sum(axis=0) - present
    systems = np.divide(
        weighted.sum(axis=0) - weighted, others, out=np.full_like(others, np.nan), where=others > 1e-9 * weights.sum()
    )
    rows, members = [], int(np.count_nonzero(weights))
    for firm, own, system, weight in zip(firms, values, systems, weights.tolist(), strict=True):
        row = {"ticker": firm.ticker, "date": firm.date, "market_cap": firm.market_cap, "status": "ok"}
        row |= {"system_firms": members - (weight > 0), "system_weights": "market cap" if by_cap else "equal"}
        try:
            row |= vars(estimate_covar(own, system, settings.quantile, settings.min_observations))
        except NotEstimable as reason:
            row["status"] = str(reason) if row["system_firms"] else "no other firm to make a system of"
        # An index that has ended would leave only the older part of the year.
        if firm.market_index in window and np.isfinite(window[firm.market_index][-_FRESH_DAYS:]).any():
            with suppress(NotEstimable):
                market = window[firm.market_index][-_MES_DAYS:]
                row["historical_mes"] = historical_mes(own[-_MES_DAYS:], market, settings.quantile)
        rows.append(row)
    return rows


def _add_network(rows: Rows, window: Window, firms: list[Any], settings: SpilloverSettings) -> None:
    """The largest banks that have nearly every day of a full window."""
    banks = sorted(
        ((firm.market_cap, firm.ticker) for firm in firms if firm.is_bank and firm.market_cap > 0), reverse=True
    )
    whole = (ticker for _, ticker in banks if np.isfinite(window[ticker]).sum() >= _FULL_HISTORY * settings.window)
    tickers = list(islice(whole, settings.firms))
    day, total = firms[0].date, {"firms": len(tickers), "status": "ok"}
    try:
        if len(tickers) < 2:
            raise NotEstimable(f"fewer than two banks have a market cap and {settings.window} days of prices")
        series = pd.DataFrame(np.column_stack([window[ticker] for ticker in tickers]))
        table = connectedness(series, settings.lags, settings.horizon).table.to_numpy() * (1 - np.eye(len(tickers)))
        total |= {"total": table.sum() / len(tickers), "absorption_ratio": absorption_ratio(series)}
    except NotEstimable as reason:
        rows["connectedness"].append({"date": day, **total, "status": str(reason)})
        return
    rows["connectedness"].append({"date": day, **total})
    for ticker, given, shares in zip(tickers, table.sum(axis=0).tolist(), table.tolist(), strict=True):
        received = sum(shares)
        rows["spillovers"].append(
            {"ticker": ticker, "date": day, "to_others": given, "from_others": received, "net": given - received}
        )
        rows["spillover_links"] += [
            {"date": day, "source": source, "target": ticker, "share": share}
            for source, share in zip(tickers, shares, strict=True)
            if source != ticker
        ]
