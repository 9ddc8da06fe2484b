"""One invented stock in each layout: it trades at 100, 102, 50 after a split, then 49 after a dividend of 1."""

import numpy as np
import pytest

from bankrisk_dagster.errors import InputError

SPLIT_ADJUSTED, TRADED, UNKNOWN = [50, 51, 50, 49], [100, 102, 50, 49], [np.nan] * 4
RETURNS = {"total": [0.02, -1 / 51, 0], "price": [0.02, -1 / 51, -0.02]}
DAYS = ["2021-01-12", "2021-01-13", "2021-01-14", "2021-01-15"]
TOTAL = [49, 49.98, 49, 49]


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]) + "\n"


def newest_first(content):
    header, *rows = content.splitlines()
    return "\n".join([header, *rows[::-1]])


CRSP_START = ([7] * 4, [day.replace("-", "") for day in DAYS], ["OLD", "OLD", "ABC", ""], [100, -102, 50, 49])
# A file's name and content, then the price, traded price and return basis that it should give.
VENDORS = {
    "yahoo": ("ABC.csv", table("Date,Close,Adj Close", DAYS, SPLIT_ADJUSTED, TOTAL), SPLIT_ADJUSTED, UNKNOWN, "total"),
    "yahoo with splits": (
        "abc (1).csv",
        table("Date,Close,Adj Close,Dividends,Stock Splits", DAYS, SPLIT_ADJUSTED, TOTAL, [0, 0, 0, 1], [0, 0, 2, 0]),
        *(SPLIT_ADJUSTED, TRADED, "total"),
    ),
    "yfinance history": (
        "ABC.csv",
        table("Date,Close,Dividends,Stock Splits", DAYS, TOTAL, [0, 0, 0, 1], [0, 0, 2, 0]),
        *(SPLIT_ADJUSTED, TRADED, "total"),
    ),
    "yfinance download": (
        "other.csv",
        table("Price,Adj Close,Close\nTicker,ABC,ABC\nDate,,", DAYS, TOTAL, SPLIT_ADJUSTED),
        *(SPLIT_ADJUSTED, UNKNOWN, "total"),
    ),
    "yfinance adjusted, by ticker": (
        "other.csv",
        table("Ticker,ABC,XYZ\nPrice,Close,Close\nDate,,", DAYS, TOTAL, [""] * 4),
        *(UNKNOWN, UNKNOWN, "total"),
    ),
    "alpha vantage": (
        "daily_adjusted_ABC.csv",
        newest_first(table("timestamp,close,adjusted_close,split_coefficient", DAYS, TRADED, TOTAL, [1, 1, 2, 1])),
        *(SPLIT_ADJUSTED, TRADED, "total"),
    ),
    "stooq": ("abc_us_d.csv", table("Date,Close", DAYS, TOTAL), UNKNOWN, UNKNOWN, "total"),
    "stooq renamed": ("ABC.csv", table("Date,Close,Volume", DAYS, TOTAL, [10.158959] * 4), UNKNOWN, UNKNOWN, "total"),
    "nasdaq": (
        "ABC.csv",
        newest_first(table("Date,Close/Last", [f"01/{day[-2:]}/2021" for day in DAYS], ["$50", "$51", "$50", "$49"])),
        *(SPLIT_ADJUSTED, UNKNOWN, "price"),
    ),
    "investing": (
        "ABC Historical Data.csv",
        table("Date,Price,Vol.,Change %", DAYS, SPLIT_ADJUSTED, ["1.5M"] * 4, ["1%"] * 4),
        *(SPLIT_ADJUSTED, UNKNOWN, "price"),
    ),
    "crsp": (
        "crsp.csv",
        table("PERMNO,date,TICKER,PRC,RET,CFACPR", *CRSP_START, ["C", 0.02, -99, 0], [6, 6, 3, 3])
        + "7,20210111,OLD,,B,6\n7,20210118,,0,-66,3\n",
        *(SPLIT_ADJUSTED, TRADED, "total"),
    ),
    "crsp with price returns": (
        "crsp.csv",
        table("permno,dlycaldt,ticker,dlyprc,dlyretx", *CRSP_START, ["", *RETURNS["price"]]),
        *(SPLIT_ADJUSTED, TRADED, "price"),
    ),
}


@pytest.mark.parametrize("vendor", VENDORS)
def test_each_vendor_gives_the_series_that_it_has(parse, vendor):
    name, content, price, traded, basis = VENDORS[vendor]
    parsed = parse(f"prices/{name}", content)
    prices = parsed.tables["prices"]
    assert parsed.rows("prices", "ticker date return_basis") == [("ABC", day, basis) for day in DAYS]
    np.testing.assert_allclose(prices["price"], price)
    np.testing.assert_allclose(prices["traded_price"], traded)
    np.testing.assert_allclose(prices["return_index"].pct_change()[1:], RETURNS[basis], atol=1e-12)


@pytest.mark.parametrize("name", ["sp500", "^SPX", "^spx_d", "SPX", "GSPC", "^GSPC", "S&P 500 Historical Data"])
def test_the_sp500_under_any_name(parse, name):
    parsed = parse(f"prices/{name}.csv", "Date,Close\n2021-01-12,3800\n")
    assert parsed.rows("prices", "ticker price return_basis") == [("^GSPC", 3800, "price")]


def test_a_setting_says_what_a_close_is(parse):
    parsed = parse("prices/ABC.csv", table("date,close", DAYS, TRADED), close_means={"prices/*": "traded"})
    assert parsed.tables["prices"]["traded_price"].tolist() == TRADED
    assert "a split would count as a return" in parsed.messages[0]


def test_a_reused_crsp_ticker_does_not_join_two_firms(parse):
    parsed = parse("prices/crsp.csv", "PERMNO,date,TICKER,PRC,CFACPR\n7,20010112,ABC,9,1\n8,20210112,ABC,70,1\n")
    assert parsed.rows("prices", "ticker price") == [("7", 9), ("ABC", 70)]


def test_missing_impossible_and_repeated_days(parse):
    days = [*DAYS, DAYS[-1]]
    parsed = parse("prices/ABC.csv", table("Date,Close", days, [50, "null", 0, 48, 49]))
    assert parsed.rows("prices", "date price") == [(DAYS[0], 50), (DAYS[-1], 49)]
    assert "48 against 49" in parsed.messages[0] and "not above zero" in parsed.messages[1]


@pytest.mark.parametrize("name", ["HistoricalData_1709512345", "prices", "Alpha Bank Stock Price History"])
def test_a_name_that_is_no_ticker_is_refused(parse, name):
    with pytest.raises(InputError, match="not a ticker"):
        parse(f"prices/{name}.csv", "Date,Close\n2021-01-12,50\n")


@pytest.mark.parametrize(("old", "new"), [("a", "b"), ("b", "a")])
def test_an_older_file_is_rescaled_and_never_spliced(folder, old, new):
    before_split = table("Date,Close,Adj Close", DAYS[:2], [100, 102], [100, 102])
    current = table("Date,Close,Adj Close", DAYS[1:], SPLIT_ADJUSTED[1:], TOTAL[1:])
    project = folder({f"prices/{old}/ABC.csv": before_split, f"prices/{new}/ABC.csv": current})
    prices = project.table("prices")
    np.testing.assert_allclose(prices[["price", "return_index"]].T, [SPLIT_ADJUSTED, TOTAL])
    assert "rescaled to meet on 2021-01-13" in project.issues("prices")["message"].item()


def test_files_that_share_no_day_join_only_across_an_ordinary_move(folder):
    project = folder(
        {
            "prices/ABC_2020.csv": "Date,Close,Adj Close\n2020-12-31,50,50\n",
            "prices/ABC_2021.csv": "Date,Close,Adj Close\n2021-01-04,51,40.8\n",
            "prices/XYZ_2020.csv": "Date,Close\n2020-12-31,100\n",
            "prices/XYZ_2021.csv": "Date,Close\n2021-01-04,51\n",
        }
    )
    assert project.table("prices")["return_index"].tolist() == pytest.approx([40, 40.8, 51])
    assert "is left out" in project.issues("prices").set_index("subject")["message"]["XYZ"]


def test_a_file_without_prices_only_extends_one_with_them(folder):
    yahoo = table("Date,Close,Adj Close", DAYS[:3], SPLIT_ADJUSTED[:3], [50, 51, 50])
    prices = folder({"prices/ABC.csv": yahoo, "prices/abc_us_d.csv": VENDORS["stooq"][1]}).table("prices")
    np.testing.assert_allclose(prices[["price", "return_index"]].T, [[50, 51, 50, np.nan], [50, 51, 50, 50]])
