import numpy as np
import pandas as pd

FIRMS = "ticker,rssd_id\nA,1"


def daily(ticker, start, end, price=10.0):
    return pd.DataFrame({"ticker": ticker, "date": pd.bdate_range(start, end), "price": price, "return_index": price})


def days(rows):
    return rows.date.dt.strftime("%Y-%m-%d").tolist()


def test_dates_are_period_ends_of_the_index_calendar_plus_the_last_day(planted):
    index = daily("^GSPC", "2021-04-01", "2021-12-31").loc[lambda rows: rows.date != "2021-05-31"]
    prices = pd.concat([index, daily("A", "2021-04-01", "2021-07-14"), daily("B", "2021-04-01", "2021-06-22")])
    rows = planted(prices=prices).table("firm_dates")
    assert days(rows[rows.ticker == "A"]) == ["2021-04-30", "2021-05-28", "2021-06-30", "2021-07-14"]
    assert days(rows[rows.ticker == "B"]) == ["2021-04-30", "2021-05-28"]
    for frequency, expected in {
        "daily": ["2021-06-28", "2021-06-29", "2021-06-30", "2021-07-01", "2021-07-02", "2021-07-05"],
        "weekly": ["2021-07-02", "2021-07-05"],
        "quarterly": ["2021-06-30", "2021-07-05"],
    }.items():
        settings = {"frequency": frequency, "start": "2021-06-28", "end": "2021-07-05", "tickers": ["a"]}
        settings["index"] = "S&P 500"
        assert days(planted({"market": settings}, prices=prices).table("firm_dates")) == expected


def test_a_filing_counts_from_day_45_to_day_240_then_a_plain_sheet_does(planted):
    project = planted(
        {"market": {"frequency": "daily"}},
        firms=FIRMS,
        prices=daily("A", "2019-05-01", "2019-12-31"),
        balance_sheets="basis,rssd_id,report_date,total_liabilities,equity,common_shares,status\n"
        "y9c,1,2019-03-31,900,100,12,ok",
        given_balance_sheets="ticker,report_date,total_assets,equity,separate_accounts\nA,2019-09-30,1100,100,500",
        given_market_caps="ticker,date,market_cap\nA,2019-06-03,333",
    )
    rows = project.table("market_inputs").set_index("date")
    np.testing.assert_allclose(
        rows.debt[["2019-05-14", "2019-05-15", "2019-11-26", "2019-11-27"]], [np.nan, 900, 900, 700]
    )
    np.testing.assert_allclose(
        rows.market_cap[["2019-05-31", "2019-06-10", "2019-06-11", "2019-11-27"]], [120, 333, 120, np.nan]
    )
    assert rows.status["2019-11-27"] == "no market cap"


def test_a_subsidiary_banks_debt_yields_to_a_plain_sheet_and_a_second_ticker_counts_nothing(planted):
    project = planted(
        firms="ticker,rssd_id\nA,1\nB,2\nBB,2",
        prices=pd.concat([daily(ticker, "2019-06-03", "2019-06-28") for ticker in ("A", "B", "BB")]),
        holders="rssd_id,report_date,group_rssd_id\n1,2019-03-31,100\n2,2019-03-31,200",
        balance_sheets="basis,rssd_id,report_date,total_liabilities,status\n"
        "call_bank,1,2019-03-31,300,ok\ncall_bank,2,2019-03-31,400,ok",
        given_balance_sheets="ticker,report_date,total_liabilities\nA,2018-12-31,900\nA,2019-03-31,900",
    )
    rows = project.table("market_inputs")
    np.testing.assert_allclose(rows.debt, [900, 400, np.nan])
    assert rows.status[2] == "its RSSD id is counted under B"
    found = project.issues("market_inputs").groupby("subject").message.sum()
    assert "debt may be stale" in found["A"] and "debt is that of one bank" in found["B"]


def test_a_ticker_means_the_institution_valid_on_the_date(planted):
    firms = "ticker,rssd_id,valid_from,valid_to\nA,1,,2019-05-31\nA,2,2019-06-01,"
    rows = planted(firms=firms, prices=daily("A", "2019-05-01", "2019-06-28")).table("firm_dates")
    assert rows.rssd_id.tolist() == [1, 2]


def test_caps_from_filed_shares_agree_with_nasdaq(real, validation_data):
    ours = real.query("FROM market_inputs WHERE date = '2022-12-30' AND market_cap_source = 'filed_shares'")
    both = ours.merge(pd.read_csv(validation_data / "keys" / "market_caps_2022-12-30.csv"), on="ticker")
    assert len(both) > 190
    assert (abs(both.market_cap_x / both.market_cap_y - 1) <= 0.03).mean() >= 0.9


def test_trustco_is_right_before_its_reverse_split(real):
    row = real.query("FROM market_inputs WHERE ticker = 'TRST' AND date = '2021-04-30'").iloc[0]
    # About 96 million shares traded near $7; the vendor's close is five times that.
    assert 96 < row.filed_shares < 97 and row.split_factor == 0.2
    assert 650 < row.market_cap < 750


def test_jpmorgans_srisk_is_near_the_published_figure(real):
    srisk = real.query("SELECT srisk FROM srisk WHERE ticker = 'JPM' AND date = '2019-12-31'").srisk.item()
    assert abs(srisk - -27_848) < 3_000


def test_cash_requirement_covers_firms_without_a_y9c(real):
    rows = real.query("FROM cash_requirement WHERE date = '2008-08-29' AND ticker IN ('LEH', 'FNMA', 'FMCC')")
    assert len(rows) == 3 and (rows.cash_to_equity_3m > 0.6).all()


def test_known_splits_are_found_and_mergers_are_not_taken_for_them(real):
    first = real.query("SELECT ticker, arg_min(split_factor, report_date) AS factor FROM share_counts GROUP BY ticker")
    # Bank of Marin and Meta split in late 2018, when small stocks had just traded in steps of five cents.
    expected = {"BMRC": 2, "CASH": 3, "FFIN": 2, "RJF": 1.5, "SF": 1.5, "MYFW": 1, "NYCB": 1, "STEL": 1, "TFC": 1}
    assert first.set_index("ticker").factor[list(expected)].to_dict() == expected
