"""What vendors call the columns of market data, and what the name of a table says that it holds."""

import re

from bankrisk_dagster.ingest.datasets.tickers import TICKER
from bankrisk_dagster.ingest.formats.labels import label, name_and_unit
from bankrisk_dagster.ingest.formats.sheets import Header

DATE = (
    "date timestamp datetime trade_date trading_date day dlycaldt dates exchange_date datadate observation_date "
    "pricing_date data report_date period_end quarter month"
)
REPORT_DATE = f"report_date date period_end datadate quarter {DATE}"
FIRM = f"{TICKER} security instrument ric"

PRICE_FIELDS = {
    "close": "close close_last closing_price close_price last px_last price last_price price_close trdprc_1 "
    "tr_priceclose tr_closeprice zamkniecie zamknięcie",
    "adjusted": "adj_close adjusted_close close_adjusted adjusted adj_price adjusted_price close_adj adjusted_last "
    "tot_return_index_gross_dvds tot_return_index_net_dvds total_return_index",
    "unadjusted": "closeunadj unadjusted_close unadj_close close_unadjusted raw_close",
    "splits": "stock_splits splits split split_ratio",
    "coefficient": "split_coefficient split_factor",
    "dividends": "dividends",
    "capital_gains": "capital_gains",
    # CRSP and Compustat
    "traded": "prc dlyprc prccd prccm",
    "factor": "cfacpr dlycumfacpr ajexdi ajexm",
    "dividend_factor": "trfd trfm",
    "total_return": "ret dlyret total_return",
    "price_return": "retx dlyretx return returns daily_return simple_return",
    "log_return": "log_return log_returns logret",
}
CAP_FIELDS = {
    "market_cap": "market_cap market_capitalization market_capitalisation market_value mkt_cap mcap cur_mkt_cap "
    "historical_market_cap company_market_cap company_market_capitalization tr_companymarketcap dlycap mkvaltq mkvalt",
    "thousands_of_shares": "shrout",
    "shares": "cshoc",
}
BALANCE_FIELDS = {
    "total_assets": "total_assets assets atq at bs_tot_asset total_assets_reported tr_totalassets",
    "total_liabilities": "total_liabilities liabilities ltq lt bs_tot_liab2 bs_tot_liab tr_totalliabilities",
    "equity": "equity book_equity total_equity common_equity teqq seqq ceqq teq seq ceq tot_common_eqy tr_totalequity",
    "separate_accounts": "separate_accounts",
}
FIELDS = PRICE_FIELDS | CAP_FIELDS | BALANCE_FIELDS
LEVELS_AND_RETURNS = ("close", "adjusted", "unadjusted", "traded", "total_return", "price_return", "log_return")
COMPUSTAT_KEYS = {name: name for name in ("gvkey", "iid", "indfmt", "datafmt", "consol")}
CURRENCY = "curcdq curcd curcdd curcdm currency currency_code ccy crncy reported_currency"

# Columns that no measure needs. They are passed over without a word, and are never taken for tickers.
_UNNEEDED = re.compile(
    r"(px|adj|adjusted)?(open|high|low|volume|vol|bid|ask|dividends?|dividendamount|divcash|change|chg|net|turnover|vwap|"
    r"capitalgains|openint|per|time|otwarcie|najwy.szy|najni.szy|wolumen|unnamed0)"
)
_OTHER_WORDS = {
    "value",
    "name",
    "year",
    "ticker",
    "symbol",
    "currency",
    "permno",
    "cusip",
    "gvkey",
    "total",
    "id",
}
_REMARKS = re.compile(r"(remark|note|comment|source|description|memo|event|flag|status)s?\d*")
_TITLES = [
    (None, r"volume|cds|outstanding|number|dividend|variable|rate|yield|spread|^open|^high|^low|ratio|tobook|group"),
    ("separate_accounts", r"separateaccount"),
    ("market_cap", r"capitali[sz]ation|marketcap|marketvalue|mktcap|mcap|^caps?$|^mv$"),
    ("total_liabilities", r"liabilit|totliab|^debts?$"),
    ("total_assets", r"assets|totasset"),
    ("adjusted", r"adj|returnindex"),
    ("log_return", r"log(return|ret$)"),
    ("price_return", r"return|^rets?$"),
    ("close", r"price|close|closing|pxlast|^shares$|^stocks$|^quotes$"),
    ("equity", r"equity|commoneqy|bookvalue"),
]
HOLDS = {"prices": "close", "adjusted_prices": "adjusted", "returns": "price_return", "log_returns": "log_return"}


def field_positions(header: Header) -> dict[str, list[int]]:
    """Where each field is. Beyond the known spellings, any header that says "adjusted" and "close" is that."""
    header = Header([re.sub(r"^\d\. ", "", cell) for cell in header.cells])  # Alpha Vantage numbers its fields
    found = {name: at for name, spellings in FIELDS.items() if (at := header.positions(spellings))}
    for position, name in enumerate(map(label, header.cells)):
        if re.fullmatch(
            r"(div(idend)?s?|split)?adj(usted)?(clos(e|ing)|price|last)(price)?|(close|price|last)adj(usted)?", name
        ):
            found.setdefault("adjusted", [position])
    return found


def field_named(cell: str) -> str | None:
    return next(iter(field_positions(Header([cell]))), None)


def is_unneeded(cell: str) -> bool:
    return bool(_UNNEEDED.fullmatch(name_and_unit(re.sub(r"^\d\. ", "", cell))[0]))


def is_remark(cell: str) -> bool:
    return bool(_REMARKS.fullmatch(label(cell)))


def is_column_word(cell: str) -> bool:
    return is_unneeded(cell) or label(cell) in _OTHER_WORDS or (len(cell) > 3 and field_named(cell) is not None)


def field_in_title(title: str) -> tuple[bool, str | None]:
    """Whether the name of a sheet or file says what it holds, and the field if that is one that we read."""
    name = name_and_unit(title)[0]
    return next(((True, field) for field, pattern in _TITLES if re.search(pattern, name)), (False, None))
