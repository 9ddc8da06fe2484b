"""What a thread or a cluster's worker computes: every spillover measure, for some dates."""

from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from bankrisk_dagster.measures.spillovers.settings import SpilloverSettings
from bankrisk_dagster.models.covar import estimate_covar, historical_mes
from bankrisk_dagster.models.network import absorption_ratio, connectedness
from bankrisk_dagster.models.options import NotEstimable

Rows = dict[str, list[dict[str, Any]]]

_MES_DAYS = 252
_FEWEST_WITH_CAPS = 5
_FULL_HISTORY = 0.98


def estimate_dates(returns: pd.DataFrame, firms: pd.DataFrame, settings: SpilloverSettings) -> Rows:
    """`returns` has a column for each ticker. `firms` has the rows of `market_inputs`, with `is_bank` and the index."""
    rows: Rows = defaultdict(list)
    for day, listed in firms.groupby("date"):
        window = returns.loc[:day].iloc[-settings.window :]
        rows["covar"] += _covar_rows(window, listed, settings)
        _add_network(rows, window, listed, settings)
    return dict(rows)


def _covar_rows(window: pd.DataFrame, firms: pd.DataFrame, settings: SpilloverSettings) -> list[dict[str, Any]]:
    """The system is the other firms, weighted by that day's market caps if enough have one."""
    values = np.ascontiguousarray(window.reindex(columns=firms["ticker"]).to_numpy().T)
    by_cap = firms["market_cap"].count() >= min(_FEWEST_WITH_CAPS, len(firms))
    weights = firms["market_cap"].fillna(0).to_numpy() if by_cap else np.ones(len(firms))
    present = ~np.isnan(values) * weights[:, None]
    weighted = np.nan_to_num(values) * present
    others = present.sum(axis=0) - present
    systems = np.divide(
        weighted.sum(axis=0) - weighted, others, out=np.full_like(others, np.nan), where=others > 1e-9 * weights.sum()
    )
    indices = {name: window[name].to_numpy()[-_MES_DAYS:] for name in firms["market_index"].unique() if name in window}
    rows = []
    for firm, own, system, weight in zip(firms.itertuples(), values, systems, weights, strict=True):
        row = {"ticker": firm.ticker, "date": firm.date, "market_cap": firm.market_cap, "status": "ok"}
        row |= {
            "system_firms": np.count_nonzero(weights) - (weight > 0),
            "system_weights": "market cap" if by_cap else "equal",
        }
        try:
            row |= vars(estimate_covar(own, system, settings.quantile, settings.min_observations))
        except NotEstimable as reason:
            row["status"] = str(reason) if row["system_firms"] else "no other firm to make a system of"
        if firm.market_index in indices:
            with suppress(NotEstimable):
                row["historical_mes"] = historical_mes(own[-_MES_DAYS:], indices[firm.market_index], settings.quantile)
        rows.append(row)
    return rows


def _add_network(rows: Rows, window: pd.DataFrame, firms: pd.DataFrame, settings: SpilloverSettings) -> None:
    """The largest banks that have nearly every day of a full window."""
    banks = firms[firms["is_bank"] & firms["market_cap"].notna()].sort_values(["market_cap", "ticker"], ascending=False)
    series = window.reindex(columns=banks["ticker"])
    series = series.loc[:, series.count() >= _FULL_HISTORY * settings.window].iloc[:, : settings.firms]
    day, total = firms["date"].iloc[0], {"firms": series.shape[1], "status": "ok"}
    try:
        if series.shape[1] < 2:
            raise NotEstimable(f"fewer than two banks have a market cap and {settings.window} days of prices")
        found = connectedness(series, settings.lags, settings.horizon)
        total |= {"total": found.total, "absorption_ratio": absorption_ratio(series)}
    except NotEstimable as reason:
        rows["connectedness"].append({"date": day, **total, "status": str(reason)})
        return
    rows["connectedness"].append({"date": day, **total})
    for ticker, given, received, shares in zip(
        series, found.to_others, found.from_others, found.table.to_numpy(), strict=True
    ):
        rows["spillovers"].append(
            {"ticker": ticker, "date": day, "to_others": given, "from_others": received, "net": given - received}
        )
        rows["spillover_links"] += [
            {"date": day, "source": source, "target": ticker, "share": share}
            for source, share in zip(series, shares, strict=True)
            if source != ticker
        ]
