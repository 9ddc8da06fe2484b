"""prices/, market_caps/, balance_sheets/, rates/ and firms.csv."""

import pandas as pd

from bankrisk_dagster.demo.packing import Files, csv, gzipped
from bankrisk_dagster.demo.paths import TRADING_DAYS, through
from bankrisk_dagster.demo.sec_files import ONLY_AT_THE_SEC
from bankrisk_dagster.demo.world import World

_TREASURY_TERMS = {f"{n} Mo": n / 12 for n in (1, 3, 6)} | {f"{n} Yr": n for n in (1, 2, 3, 5, 7, 10, 20, 30)}
_SWAP_TERMS = (1, 2, 5, 10, 30)
_SWAP_SPREAD = {"2007-06-30": 0.0045, "2008-10-15": 0.009, "2010-01-01": 0.0025, "2016-10-28": 0.001}


def price_files(world: World) -> Files:
    for ticker, history in world.stocks.items():
        prices = history.loc[history["listed"], ["close", "adjusted_close"]].round({"close": 6, "adjusted_close": 3})
        yield f"prices/{ticker}.csv.gz", gzipped(csv(prices.reset_index(), header=["Date", "Close", "Adj Close"]))
    header = b"Price,Close\nTicker,^GSPC\nDate,\n"
    yield "prices/sp500.csv", header + csv(world.economy.index.round(2).reset_index(), header=False)


def plain_files(world: World) -> Files:
    """Caps of the firms that file no share count, and balance sheets of those that file nothing."""
    caps, sheets = [], []
    for stock in world.cast.stocks:
        if stock.firm_id not in world.cast.holders:
            cap = world.stocks[stock.ticker]["market_cap"].round(1).reset_index()
            caps.append(cap.assign(ticker=stock.ticker)[["date", "ticker", "market_cap"]])
        if stock.firm_id in world.cast.nonbanks:
            sheet = (world.books[stock.firm_id]["2004-09-30":] / 1000).round(1).reset_index()
            sheet.insert(0, "ticker", stock.ticker)
            sheets.append(sheet.rename(columns={"assets": "total_assets"}))
    yield "market_caps/market_caps.csv.gz", gzipped(csv(pd.concat(caps)))
    yield "balance_sheets/nonbanks.csv", csv(pd.concat(sheets))


def rate_files(world: World) -> Files:
    economy = world.economy
    days = economy.rates["2004-12-01":].index
    yields = pd.DataFrame({name: economy.treasury_yield(term, days) for name, term in _TREASURY_TERMS.items()}, days)
    yield "rates/daily-treasury-rates.csv.gz", gzipped(_percent(yields[::-1], "Date"))
    swap_days = days[(days >= TRADING_DAYS[0]) & (days <= max(_SWAP_SPREAD))]
    for term in _SWAP_TERMS:
        swaps = economy.treasury_yield(term, swap_days) + through(_SWAP_SPREAD, swap_days)
        yield f"rates/DSWP{term}.csv", _percent(pd.DataFrame({f"DSWP{term}": swaps}, swap_days), "DATE")
    fridays = days[days.day_of_week == 4]
    spread = through({"2021-12-31": 0.017, "2022-10-31": 0.027}, fridays)
    mortgages = pd.DataFrame({"MORTGAGE30US": economy.treasury_yield(10, fridays) + spread}, fridays)
    yield "rates/MORTGAGE30US.csv", _percent(mortgages, "DATE")


def firm_list(world: World) -> Files:
    rows = []
    for stock in (stock for stock in world.cast.stocks if stock.ticker != ONLY_AT_THE_SEC):
        nonbank = world.cast.nonbanks.get(stock.firm_id)
        rssd_id, sector = ("", nonbank.sector) if nonbank else (str(stock.firm_id), "bank")
        rows.append((stock.ticker, rssd_id, world.cast.name(stock.firm_id), sector))
    yield "firms.csv", csv(pd.DataFrame(sorted(rows), columns=["ticker", "rssd_id", "name", "sector"]))


def _percent(rates: pd.DataFrame, date_column: str) -> bytes:
    return csv(100 * rates, index=True, index_label=date_column, float_format="%.2f")
