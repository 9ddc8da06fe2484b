"""The layouts of the field, each holding the same invented figures."""

import tomllib

import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster.errors import InputError

A, B = "2023-12-28", "2023-12-29"
TWO_FIRMS = {"AAA": [10, 11], "BBB": [20, 21]}
WITH_INDEX = {"AAA": [10, 11], "^GSPC": [4000, 4100]}
PRICE_FILES = {
    "wide": ("closes", f"Date,AAA,BBB,^GSPC\n{A},10,20,4000\n{B},11,21,4100", TWO_FIRMS | WITH_INDEX),
    "wide from Stata": ("x", f"date,aaa,bbb\n{A},10,20\n{B},11,21", TWO_FIRMS),
    "wide from pandas": ("x", f",AAA US Equity,SPX Index\n{A},10,4000\n{B},11,4100", WITH_INDEX),
    "index beside close": ("AAA", f"Date,Close,SP500\n{A},10,4000\n{B},11,4100", WITH_INDEX),
    "index beside tickers": (
        "x",
        f"date,ticker,close,sp500\n{A},AAA,10,4000\n{B},AAA,11,4100\n{A},BBB,20,4000\n{B},BBB,21,4100",
        TWO_FIRMS | WITH_INDEX,
    ),
    "FRED": ("fredgraph", f"observation_date,SP500\n{A},4000\n{B},4100", {"^GSPC": [4000, 4100]}),
    "Bloomberg": ("AAA US Equity", "Dates,PX_LAST\n12/28/2023,10\n12/29/2023,11", {"AAA": [10, 11]}),
    "Bloomberg long": ("x", f"Date,PX_LAST,ticker\n{A},4000,SPX Index\n{B},4100,SPX Index", {"^GSPC": [4000, 4100]}),
    "Bloomberg blocks": (
        "x",
        f"AAA US Equity,,,BBB US Equity,\nDate,PX_LAST,,Date,PX_LAST\n{A},10,,{B},21\n{B},11,,,",
        {"AAA": [10, 11], "BBB": [21]},
    ),
    "Refinitiv": (
        "AAA",
        "AAA.N\nPrice History\n\nExchange Date,Close,Net,%Chg,Volume\n29-Dec-2023,11,1,10%,5\n28-Dec-2023,10,0,0%,5",
        {"AAA": [10, 11]},
    ),
    "quantmod": (
        "x",
        f'"Index" "AAA.Open" "AAA.Close" "GSPC.Close"\n{A} 1 10 4000\n{B} 1 11 4100',
        WITH_INDEX,
    ),
    "Stooq in Polish": ("^spx_d", f"Data,Otwarcie,Zamkniecie\n{A},1,4000\n{B},1,4100", {"^GSPC": [4000, 4100]}),
    "Compustat": (
        "secd",
        f"gvkey,datadate,tic,ajexdi,prccd,trfd\n1,{A},AAA,2,20,1.5\n1,{B},AAA,1,11,1.5",
        {"AAA": [10, 11]},
    ),
    "a folder for each firm": ("AAA/prices", f"Date;PX_LAST\n{A};10,0\n{B};11,0", {"AAA": [10, 11]}),
    "returns": ("returns", f"Date,AAA\n{A},0\n{B},0.1", {"AAA": [100, 110]}),
    "returns in percent": ("AAA", f"Date,Return (%)\n{A},0\n{B},10", {"AAA": [100, 110]}),
}


def test_each_price_layout_gives_its_firms_and_drops_no_column(market):
    for layout, (name, content, expected) in PRICE_FILES.items():
        project = market.folder({f"prices/{name}.csv": content}, usual=False)
        assert (
            project.table("prices").round({"return_index": 9}).groupby("ticker").return_index.agg(list).to_dict()
            == expected
        ), layout
        assert "not read" not in market.messages(project, "prices").replace("not read: '%Chg'", ""), layout


def test_a_column_that_is_not_read_is_named(market):
    project = market.folder({"prices/AAA.csv": f"Date,Close,Volume,BBB\n{A},10,5,20"}, usual=False)
    assert project.issues("prices")[["severity", "message"]].to_numpy().tolist() == [
        ["warning", "columns not read: 'BBB'"]
    ]


def test_crsp_and_compustat_give_market_caps_and_balance_sheets(market):
    files = {
        "prices/crsp.csv": f"PERMNO,date,TICKER,PRC,RET,SHROUT\n7,{B},AAA,-11,0.1,2000",
        "prices/secd.csv": f"gvkey,datadate,tic,ajexdi,cshoc,prccd\n2,{B},BBB,1,3000000,21",
        "market_caps/CCC.csv": "Date,CUR_MKT_CAP\n12/29/2023,70",
        "balance_sheets/fundq.csv": "gvkey,datadate,tic,indfmt,datafmt,atq,ceqq,ltq\n"
        "1,20230930,AAA,INDL,STD,200,15,180\n1,20230930,AAA,FS,STD,201,15,181\n1,20230930,AAA,INDL,SUMM_STD,9,1,8",
        "balance_sheets/funda.csv": "gvkey,datadate,tic,at,lt,ceq\n2,2022-12-31,BBB,500,450,48",
    }
    project = market.folder(files, usual=False)
    assert project.table("given_market_caps").market_cap.tolist() == pytest.approx([22, 63, 70])
    assert project.table("given_balance_sheets").total_liabilities.tolist() == [180, 450]
    assert project.table("prices").price.tolist() == [11, 21]


def test_wide_files_and_a_workbook_give_the_figures_of_plain_files(market):
    def wide(values, dates):
        return pd.DataFrame({"BANK": values, "BRK.B": values}, pd.Index(dates, name="Date"))

    prices = pd.DataFrame({"SP500": market.index, "BANK": market.bank})
    caps, quarter = wide(120 * market.bank, market.bank.index), ["Q3 2023"]
    sheets = {"Shares": prices, "Volumes": caps * 7, "Capitalizations ($bn)": caps / 1000, "CDS": caps / 50}
    sheets |= {"Assets": wide(55000, quarter), "Equity": wide(5000, quarter)}
    loose = {"prices/a.csv": prices, "market_caps/b.csv": caps, "balance_sheets/liabilities.csv": wide(50000, quarter)}
    expected = market.figures(market.folder({"prices/BANK.csv": market.bank}))
    for files in (loose, {"prices/book.xlsx": sheets}, {"balance_sheets/book.xlsx": sheets}):
        project = market.folder(files, usual=False)
        pd.testing.assert_frame_equal(market.figures(project), expected)
        assert project.table("given_market_caps").groupby("ticker").market_cap.last().round(6).nunique() == 1
    assert {*project.issues("prices").query("severity == 'warning'").subject} == {"Volumes", "CDS"}


def test_bloombergs_repeated_fundamentals_count_only_at_their_quarters_end(market, validation_data):
    folder = validation_data / "formats/bloomberg/ACA"
    project = market.folder({f"prices/ACA/{file.name}": file.read_text() for file in folder.iterdir()}, usual=False)
    sheets, caps = project.table("given_balance_sheets"), project.table("given_market_caps")
    assert sheets.report_date.dt.is_quarter_end.all() and len(sheets) == len(caps) < 40
    # Bloomberg's BS_TOT_LIAB2 and HISTORICAL_MARKET_CAP for June 2007.
    assert (sheets.ticker[0], sheets.total_liabilities[0], caps.market_cap[0]) == ("ACA", 1344635, 49343.8399)


def test_a_bloomberg_ticker_meets_the_same_firm_in_other_files(market):
    prices = market.bank.to_frame("PX_LAST").assign(ticker="BANK US Equity")
    assert market.figures(market.folder({"prices/x.csv": prices})).status.to_dict() == {"BANK": "ok"}


def test_a_refusal_gives_the_lines_that_cure_it(market):
    files = {"prices/AAA.csv": f"Cotizaciones\nDate,Cierre\n{A},10"}
    with pytest.raises(InputError, match=r"line 2: .* it has 'Date', 'Cierre'. It lacks close") as refusal:
        market.folder(files, usual=False).table("prices")
    settings = tomllib.loads(str(refusal.value).partition("\n")[2])
    assert market.folder(files, usual=False, **settings).table("prices").price.tolist() == [10]


def test_returns_are_never_taken_for_prices(market):
    returns = np.log(market.bank).diff().dropna()
    for values in (returns, 100 * returns, 1 + returns):
        with pytest.raises(InputError, match="look like returns"):
            market.folder({"prices/BANK.csv": values}).table("prices")
    project = market.folder({"prices/BANK.csv": returns}, inputs={"holds": {"prices/BANK.csv": "log_returns"}})
    found = project.query("FROM prices WHERE ticker = 'BANK' ORDER BY date")
    assert (
        np.log(found.return_index).diff()[1:].tolist() == pytest.approx(returns[1:].tolist())
        and found.price.isna().all()
    )
