"""The `prices` table as series of returns, with a fingerprint for any window of them."""

from collections.abc import Iterable
from typing import NamedTuple

import duckdb
import numpy as np
import pandas as pd

from bankrisk_dagster.models.returns import Returns, daily_returns, window_rows


class Prices(NamedTuple):
    days: np.ndarray
    return_index: np.ndarray
    price: np.ndarray
    """NaN where the file has only total returns."""
    has_dividends: np.ndarray


_NO_PRICES = Prices(np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(0, bool))


class Histories:
    """Series of returns, numbered as they are asked for."""

    def __init__(self, prices: duckdb.DuckDBPyRelation, tickers: Iterable[str], max_unchanged_days: int) -> None:
        self._prices = prices_by_ticker(prices, set(tickers))
        self._max_unchanged_days = max_unchanged_days
        self._numbers: dict[tuple[str, str, bool], int] = {}
        self._hash_sums: dict[int, np.ndarray] = {}
        self.series: dict[int, Returns] = {}

    def prices(self, ticker: str) -> Prices:
        return self._prices.get(ticker, _NO_PRICES)

    def number(self, ticker: str, index: str, price_only: bool = False) -> int:
        """The ticker's returns, with gaps measured on the index's trading days."""
        if (ticker, index, price_only) not in self._numbers:
            prices = self.prices(ticker)
            levels = prices.price if price_only else prices.return_index
            known = ~np.isnan(levels)
            returns = daily_returns(
                prices.days[known], levels[known], self._max_unchanged_days, self.prices(index).days
            )
            number = self._numbers[ticker, index, price_only] = len(self.series)
            self.series[number], self._hash_sums[number] = returns, _hash_sums(returns)
        return self._numbers[ticker, index, price_only]

    def fingerprint(self, number: int, day: int, length: int) -> int:
        """64 bits that stand for `series[number].window(day, length)`."""
        rows, sums = window_rows(self.series[number].days, day, length), self._hash_sums[number]
        return (int(sums[rows.stop]) - int(sums[rows.start])) % 2**64


def _hash_sums(returns: Returns) -> np.ndarray:
    """Running sums of each day's hash, so that a window's fingerprint is one subtraction however long it is."""
    hashes = np.zeros(len(returns), np.uint64)
    for column in (returns.starts, returns.days, returns.spans, returns.values):
        hashes = pd.util.hash_array(hashes ^ column.view(np.uint64))
    return np.concatenate([np.zeros(1, np.uint64), hashes.cumsum()])


def prices_by_ticker(prices: duckdb.DuckDBPyRelation, tickers: set[str]) -> dict[str, Prices]:
    if not tickers:
        return {}
    wanted = prices.filter(duckdb.ColumnExpression("ticker").isin(*map(duckdb.ConstantExpression, tickers)))
    counts = wanted.aggregate("ticker, count(*)").order("ticker").fetchall()
    columns = (
        wanted.order("ticker, date")
        .project(
            "(date - DATE '1970-01-01')::BIGINT AS days, return_index, "
            "CASE WHEN price > 0 THEN price ELSE 'NaN'::DOUBLE END AS price, "
            "coalesce(return_basis = 'total', false) AS has_dividends"
        )
        .fetchnumpy()
    )
    stops = np.cumsum([count for _, count in counts])
    return {
        ticker: Prices(*(np.asarray(columns[name][stop - count : stop]) for name in Prices._fields))
        for (ticker, count), stop in zip(counts, stops, strict=True)
    }
