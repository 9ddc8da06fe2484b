"""What looks wrong in the prices, where the files do not prove the right value."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from duckdb import DuckDBPyRelation

from bankrisk_dagster.engine.estimation.histories import prices_by_ticker
from bankrisk_dagster.engine.steps import Run, step
from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.measures.market.settings import MarketSettings
from bankrisk_dagster.models.price_doubts import Doubt, doubtful_moves, hidden_dividends, misaligned_dates
from bankrisk_dagster.settings.inputs import InputSettings


@step()
def doubtful_prices(
    prices: DuckDBPyRelation, firms: pd.DataFrame, market: MarketSettings, inputs: InputSettings, run: Run
) -> pd.DataFrame:
    files = dict(prices.aggregate("ticker, arg_max(source_file, date)").fetchall())
    lone = prices.filter("return_basis = 'price' AND traded_price IS NULL AND price > 0 AND NOT is_index(ticker)")
    lone_closes = {ticker for (ticker,) in lone.select("ticker").distinct().fetchall()}
    own_index = firms.dropna(subset="market_index").set_index("ticker")["market_index"].to_dict()
    histories = prices_by_ticker(prices, set(files))

    def doubts(ticker: str) -> Iterator[Doubt]:
        own = histories[ticker]
        yield from doubtful_moves(ticker, own.days, own.return_index)
        if index := histories.get(own_index.get(ticker, market.index.upper())):
            yield from misaligned_dates(ticker, own.days, own.return_index, index.days, index.return_index)
        # Only US stocks have filed shares, and trade in cents.
        if ticker in lone_closes - own_index.keys() and not Origin(files[ticker] or "", inputs).choice("close_means"):
            yield from hidden_dividends(ticker, own.days, own.price)

    rows = []
    for ticker in sorted(files):
        for first_day, last_day, affects, caution in doubts(ticker):
            rows.append((ticker, np.datetime64(first_day, "D"), np.datetime64(last_day, "D"), affects, caution))
    for ticker, caution in dict.fromkeys((row[0], row[-1]) for row in rows):
        run.issue("warning", ticker, caution, files[ticker])
    return pd.DataFrame(rows, columns=["ticker", "first_date", "last_date", "affects", "caution"])
