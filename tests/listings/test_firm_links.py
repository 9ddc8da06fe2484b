import pandas as pd
import pytest

TICKERS = """
ticker,cik,name,exchange,position
AAA-PA,1,Alpha Bancorp,NYSE,1
AAA,1,Alpha Bancorp,NYSE,2
AAAB,1,Alpha Bancorp,OTC,3
BBBBP,2,Beta Financial Corp,Nasdaq,4
CCC,3,"Gamma Bankshares, Inc. /MD/",Nasdaq,5
DDD,4,Delta Bancorp,Nasdaq,6
EEE,5,Epsilon Tractors,NYSE,7
FFF,6,Zeta Bank of Canada,NYSE,8"""
FILERS = "cik,tax_id,sic\n1,11,6022\n2,22,6022\n3,,6035\n4,,6021\n5,55,3523\n6,,6029"
HOLDERS = """
rssd_id,name,tax_id,state,last_seen,files_y9c
100,ALPHA BANCORP,11,NY,2023-12-31,true
101,ALPHA BANCORP EMPLOYEE STOCK OWNERSHIP PLAN,11,NY,2023-12-31,false
200,BETA FINANCIAL CORPORATION,22,NY,2023-12-31,true
300,"GAMMA BANKSHARES, INC.",33,MD,2023-12-31,false
400,DELTA BANCORP,44,OH,2023-12-31,false
401,"DELTA BANCORP, INC.",45,TX,2023-12-31,false
500,EPSILON TRACTORS,55,IL,2023-12-31,false"""
GROUPS = "rssd_id,report_date,group_rssd_id,group_name\n9,2023-12-31,600,ZETA BANK OF CANADA"


def links(planted, **tables):
    built = planted(sec_tickers=TICKERS, sec_filers=FILERS, holding_companies=HOLDERS, holders=GROUPS, **tables)
    rows = built.table("firm_links").astype(object)
    return {row.ticker: (None if pd.isna(row.cik) else row.cik, row.rssd_id, row.method) for row in rows.itertuples()}


def test_common_stock_is_linked_by_tax_id_or_a_unique_name_and_nothing_else_is(planted):
    assert links(planted) == {"AAA": (1, 100, "tax_id"), "CCC": (3, 300, "name")}


def test_size_tells_namesakes_apart_and_rules_out_a_wrong_one(planted):
    found = links(
        planted,
        sec_reports="cik,accession,report_date,total_assets\n3,a,2023-12-31,500\n4,b,2023-12-31,1000",
        balance_sheets="basis,rssd_id,report_date,total_assets\n"
        "call_group,300,2023-12-31,900\ncall_group,400,2023-12-31,90\ncall_group,401,2023-12-31,990",
    )
    assert found == {"AAA": (1, 100, "tax_id"), "DDD": (4, 401, "name")}


def test_the_firm_list_wins_and_no_firm_gets_two_tickers(planted):
    firms = "ticker,rssd_id,cik,name\nOLDA,100,,\nCCC,999,,Gamma Bank\nDDD,998,,A Failed Savings Bank\nBBB,,2,"
    assert links(planted, firms=firms) == {
        "OLDA": (1, 100, "given"),
        "CCC": (3, 999, "given"),
        "DDD": (None, 998, "given"),  # the SEC's DDD is another firm
    }


def test_a_preferred_share_with_prices_gets_no_debt_and_says_why(planted):
    prices = "ticker,date,price,return_index\nAAA,2024-03-01,10,10\nAAA-PA,2024-03-01,25,25"
    sheets = "basis,rssd_id,report_date,total_liabilities,status\ny9c,100,2023-12-31,900,ok"
    tables = {"sec_tickers": TICKERS, "sec_filers": FILERS, "holding_companies": HOLDERS}
    rows = planted(prices=prices, balance_sheets=sheets, **tables).table("market_inputs").set_index("ticker")
    assert rows.debt.dropna().to_dict() == {"AAA": 900}
    assert "preferred share, note or second class of AAA" in rows.status_detail["AAA-PA"]


@pytest.mark.parametrize(("tax_id", "rssd_id"), [(77, 700), ("", None)], ids=["in the Y-9 files", "not yet"])
def test_an_ended_row_leaves_its_ticker_to_the_successor(planted, tax_id, rssd_id):
    rows = planted(
        firms="ticker,rssd_id,name,valid_to\nAAA,100,Alpha Bancorp,2025-12-31",
        sec_tickers="ticker,cik,name,exchange,position\nAAA,7,Alpha Bancorp,NYSE,1",
        sec_filers=f"cik,tax_id,sic\n7,{tax_id},6022",
        sec_reports="cik,accession,report_date,total_assets\n7,a,2026-03-31,2000",
        holding_companies=HOLDERS + ("\n700,ALPHA BANCORP,77,GA,2026-03-31,true" if rssd_id else ""),
    ).query("SELECT rssd_id, cik, valid_from::VARCHAR, valid_to::VARCHAR FROM listed_firms ORDER BY valid_to")
    found = rows.astype(object).where(rows.notna(), None).values.tolist()
    assert found == [[100, None, None, "2025-12-31"], [rssd_id, 7, "2026-01-01", None]]
