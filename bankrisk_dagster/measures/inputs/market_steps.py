"""Prices, market caps and plain balance sheets. They load together, since one file may hold all three."""

import pandas as pd

from bankrisk_dagster.engine.build.reading import logged, read_part
from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.ingest.datasets.firms import FIRMS
from bankrisk_dagster.ingest.datasets.market import merging
from bankrisk_dagster.ingest.datasets.market.histories import join_histories
from bankrisk_dagster.ingest.datasets.market.layouts import BALANCE_SHEETS, MARKET_CAPS, PRICES
from bankrisk_dagster.ingest.datasets.market.share_classes import with_classes_summed
from bankrisk_dagster.ingest.parse_cache import gather
from bankrisk_dagster.settings.inputs import InputSettings

_LAYOUTS = {"prices": PRICES, "market_caps": MARKET_CAPS, "balance_sheets": BALANCE_SHEETS}
_TABLES = ("prices", "given_market_caps", "given_balance_sheets", "crsp_companies")


@step(*_TABLES, reads=[*_LAYOUTS, "firms"])
def load_market_data(inputs: InputSettings, run: Run) -> dict[str, pd.DataFrame]:
    files = [file for part, layout in _LAYOUTS.items() for file in read_part(part, layout, inputs, run)]
    tables = [gather(files, table) for table in _TABLES]
    listed = gather(read_part("firms", FIRMS, inputs, run), "firms").get("ticker", [])
    found = (ticker for rows in tables if len(rows) for ticker in rows["ticker"].unique())
    if spellings := merging.common_spellings(listed, found):
        tables = [rows.replace({"ticker": spellings}) for rows in tables]
    prices, caps, sheets, companies = tables
    with logged(run) as issues:
        return {
            "prices": merging.without_shut_days(join_histories(prices, issues), issues),
            "given_market_caps": merging.best_rows(with_classes_summed(caps), "market_caps", "date", issues),
            "given_balance_sheets": merging.whole_balance_sheets(sheets, issues),
            "crsp_companies": companies.drop_duplicates("ticker", keep="last") if len(companies) else companies,
        }
