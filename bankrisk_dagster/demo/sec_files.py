"""sec/: the ticker list, and the submissions and company facts of a few holders."""

import json

import pandas as pd

from bankrisk_dagster.demo.cast import Stock
from bankrisk_dagster.demo.packing import Files, gzipped
from bankrisk_dagster.demo.world import World

FILERS = ("EREWHON", "FLATLAND", "WINKLE")
ONLY_AT_THE_SEC = "FLATLAND"
"""Left out of the firm list, so that its tax id has to link it."""

_FIRST_REPORT = "2019-12-31"
_COUNT_IN_THE_WRONG_UNIT = ("EREWHON", pd.Timestamp("2022-06-30"))


def tax_id(firm_id: int) -> int:
    return 900_000_000 + firm_id


def sec_files(world: World) -> Files:
    listed = []
    for stock in (stock for stock in world.cast.stocks if stock.ticker in FILERS):
        cik, name = stock.firm_id + 1_000_000_000, world.cast.name(stock.firm_id).upper()
        tickers = [stock.ticker, f"{stock.ticker}-PA"]
        listed += [[cik, name, ticker, "NYSE"] for ticker in tickers]
        filer = {"cik": str(cik), "name": name, "sic": "6022", "ein": str(tax_id(stock.firm_id)), "tickers": tickers}
        yield f"sec/submissions/CIK{cik}.json", json.dumps(filer).encode()
        facts = {"cik": cik, "entityName": name, "facts": _facts(world, stock, cik)}
        yield f"sec/companyfacts/CIK{cik}.json.gz", gzipped(json.dumps(facts).encode())
    ticker_list = {"fields": ["cik", "name", "ticker", "exchange"], "data": listed}
    yield "sec/company_tickers_exchange.json", json.dumps(ticker_list).encode()


def _facts(world: World, stock: Stock, cik: int) -> dict[str, object]:
    shares, books = world.stocks[stock.ticker]["shares"], world.books[stock.firm_id][_FIRST_REPORT:]
    lines = {"Assets": "assets", "Liabilities": "liabilities", "StockholdersEquity": "equity"}
    amounts: dict[str, list[object]] = {tag: [] for tag in lines}
    counts = []
    for day, book in books.iterrows():
        form, days_taken = ("10-K", 55) if day.month == 12 else ("10-Q", 28)
        filed = day + pd.Timedelta(days=days_taken)
        filing = {"accn": f"{cik}-{filed:%y}-{filed.month:06d}", "form": form, "filed": f"{filed:%Y-%m-%d}"}
        for tag, line in lines.items():
            amounts[tag].append({"end": f"{day:%Y-%m-%d}", "val": 1000 * int(book[line]), **filing})
        counted_on = filed - pd.Timedelta(days=3)
        count = int(shares.asof(counted_on)) * (1000 if (stock.ticker, day) == _COUNT_IN_THE_WRONG_UNIT else 1)
        counts.append({"end": f"{counted_on:%Y-%m-%d}", "val": count, **filing})
    return {
        "dei": {"EntityCommonStockSharesOutstanding": {"units": {"shares": counts}}},
        "us-gaap": {tag: {"units": {"USD": facts}} for tag, facts in amounts.items()},
    }
