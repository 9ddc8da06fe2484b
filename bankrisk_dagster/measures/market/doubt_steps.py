"""What looks wrong in the prices, where the files do not prove the right value."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd
from duckdb import DuckDBPyRelation

from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.engine.estimation.histories import prices_by_ticker
from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.measures.market.settings import MarketSettings
from bankrisk_dagster.models.price_doubts import Doubt, doubtful_moves, hidden_dividends, misaligned_dates
from bankrisk_dagster.settings.inputs import InputSettings

_FEWEST_FIRMS_OF_A_SOURCE = 20
_MISDATED = "most stocks move with their index's day before or after, so its dates seem a day off and betas are too low"
_OFF_CENTS = (
    "most firms' closes are not whole cents, so they may be adjusted for dividends, which makes earlier market caps "
    "too low (inputs.close_means)"
)


@step()
def doubtful_prices(
    prices: DuckDBPyRelation, firms: pd.DataFrame, market: MarketSettings, inputs: InputSettings, run: Run
) -> pd.DataFrame:
    files = dict(prices.aggregate("ticker, arg_max(source_file, date)").fetchall())
    lone = prices.filter("return_basis = 'price' AND traded_price IS NULL AND price > 0 AND NOT is_index(ticker)")
    lone_closes = {ticker for (ticker,) in lone.select("ticker").distinct().fetchall()}
    own_index = firms.dropna(subset="market_index").set_index("ticker")["market_index"].to_dict()
    histories = prices_by_ticker(prices, set(files))

    indices = {ticker: own_index.get(ticker, market.index.upper()) for ticker in files}

    def doubts(ticker: str) -> Iterator[tuple[Doubt, str | None]]:
        """Each doubt, with the words for it if most firms share it."""
        own = histories[ticker]
        yield from ((doubt, None) for doubt in doubtful_moves(ticker, own.days, own.return_index))
        if index := histories.get(indices[ticker]):
            found = misaligned_dates(ticker, own.days, own.return_index, index.days, index.return_index)
            yield from ((doubt, _MISDATED) for doubt in found)
        # Only US stocks have filed shares, and trade in cents.
        if ticker in lone_closes - own_index.keys() and not Origin(files[ticker] or "", inputs).choice("close_means"):
            yield from ((doubt, _OFF_CENTS) for doubt in hidden_dividends(ticker, own.days, own.price))

    found = [(ticker, doubt, words) for ticker in sorted(files) for doubt, words in doubts(ticker)]
    # How many firms a kind of doubt bears on, and a doubt about an index.
    reach = Counter(words for _, _, words in found if words) + Counter(indices.values())
    rows = []
    for ticker, (first_day, last_day, affects, caution), words in found:
        is_of_source = reach[words or ticker] >= max(_FEWEST_FIRMS_OF_A_SOURCE, len(files) / 2)
        days = np.datetime64(first_day, "D"), np.datetime64(last_day, "D")
        rows.append((ticker, *days, affects, caution, (words or caution) if is_of_source else None))
    for ticker, caution in dict.fromkeys((row[0], row[-2]) for row in rows if row[-1] is None):
        run.issue("warning", ticker, caution, files[ticker])
    return pd.DataFrame(rows, columns=["ticker", "first_date", "last_date", "affects", "caution", "source_caution"])
