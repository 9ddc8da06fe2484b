"""The spillover measures of each quarter whose prices or market caps have changed."""

from functools import partial

import numpy as np
import pandas as pd
from duckdb import DuckDBPyRelation

from bankrisk_dagster.engine.build.quarters import within
from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.engine.estimation.executors import task_runner
from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.measures.spillovers.settings import SpilloverSettings

_TABLES = ("covar", "connectedness", "spillovers", "spillover_links")


@step(*_TABLES, after=["firm_dates", "market_inputs"])
def estimate_spillovers(prices: DuckDBPyRelation, settings: SpilloverSettings, run: Run) -> dict[str, pd.DataFrame]:
    outdated = run.outdated(_versions(run))
    if not outdated:
        return dict.fromkeys(_TABLES, pd.DataFrame())
    # Imported here so that commands which estimate nothing do not wait for Numba.
    from bankrisk_dagster.measures.spillovers.one_date import estimate_dates

    firms = run.warehouse.connection.sql(f"""
        SELECT ticker, date, market_index, if(status LIKE '%counted under%', NULL, market_cap) AS market_cap,
            firm_dates.rssd_id IS NOT NULL OR coalesce(sector, 'bank') = 'bank' AS is_bank
        FROM firm_dates JOIN market_inputs USING (ticker, date)
        WHERE {within("date", outdated)} ORDER BY date, ticker""").df()
    returns, tasks = _daily_returns(prices), []
    for _, own in firms.groupby(firms["date"].dt.year):
        first = max(returns.index.searchsorted(own["date"].min(), "right") - settings.window, 0)
        tasks.append(partial(estimate_dates, returns.iloc[first:].loc[: own["date"].max()], own, settings))
    with task_runner(run.compute, mostly_python=True) as run_tasks:
        found = run_tasks(tasks)
    tables = {
        name: pd.DataFrame(
            [row for rows in found for row in rows.get(name, [])], columns=catalog.tables()[name].column_names
        )
        for name in _TABLES
    }
    covar = tables["covar"]
    return tables | {"covar": covar.assign(delta_covar_money=covar["delta_covar"] * covar["market_cap"])}


def _versions(run: Run) -> dict[str, str]:
    """A date rests on its own firms and caps, and on all prices up to it."""
    inputs, versions, prices = run.inputs, {}, ""
    for quarter in sorted({*inputs["prices"], *inputs["firm_dates"]}):
        prices = digest(prices, inputs["prices"].get(quarter))
        if quarter in inputs["firm_dates"]:
            own = [inputs[table].get(quarter) for table in ("firm_dates", "market_inputs")]
            versions[quarter] = digest(prices, own, inputs["doubtful_prices"])
    return versions


def _daily_returns(prices: DuckDBPyRelation) -> pd.DataFrame:
    """Returns between successive trading days. On a trading day most of the series that traded lately have a price."""
    names = [ticker for (ticker,) in prices.select("ticker").distinct().order("ticker").fetchall()]
    cells = prices.project("date, dense_rank() OVER (ORDER BY ticker) - 1 AS place, return_index").fetchnumpy()
    rows, days = pd.factorize(cells["date"], sort=True)
    levels = np.full((len(days), len(names)), np.nan)
    levels[rows, cells["place"]] = cells["return_index"]
    table = pd.DataFrame(levels, pd.DatetimeIndex(days), names)
    counts = table.count(axis="columns")
    return table[counts > counts.rolling(5, min_periods=1).max() / 2].pct_change()
