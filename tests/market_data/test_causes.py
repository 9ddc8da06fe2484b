"""Units and dates judged by what else is known, the true cause of a missing figure, and `bankrisk check`."""

import pandas as pd
import pytest

from bankrisk_dagster.cli import main

SHEET = "ticker,report_date,total_assets{0},equity{0}\nBANK,2023-09-30,{1},{2}"


@pytest.mark.parametrize(
    ("cap", "sheet", "has_caution"),
    [
        ("market_cap\n2023-12-29,7000000", None, False),
        ("market_cap\n2023-12-29,7", None, False),
        ("market_cap\n2023-12-29,7000000", SHEET.format(" ($m)", 11000, 5000), False),
        ("market_cap ($m)\n2023-12-29,7000", SHEET.format("", 11000000, 5000000), False),
        ("market_cap\n2023-12-29,7000", SHEET.format("", 11000000, 5000000), True),
    ],
)
def test_a_unit_that_is_not_stated_is_judged_by_the_other_figure(market, cap, sheet, has_caution):
    files = {"prices/BANK.csv": market.bank, "market_caps/BANK.csv": f"date,{cap}"}
    project = market.folder(files | ({"balance_sheets/a.csv": sheet, "y9c/bank.csv": None} if sheet else {}))
    (row,) = project.table("market_inputs").itertuples()
    assert (row.market_cap, row.book_equity, pd.notna(row.caution)) == (7000, 5000, has_caution)
    assert "times book equity" in market.messages(project, "market_inputs")


def test_a_stock_that_collapsed_is_not_taken_for_a_file_in_thousands(planted):
    days = pd.date_range("2006-12-31", periods=12, freq="YE")
    worth = {"FELL": [6000] * 3 + [40] * 9, "LOW": [40] * 12, "SOUND": [6000] * 12}
    rows = pd.concat(
        pd.DataFrame({"ticker": ticker, "date": days, "market_cap": caps}) for ticker, caps in worth.items()
    )
    rows = rows.assign(source_file="a.csv", unit_is_stated=False)
    sheets = rows.drop(columns="market_cap").rename(columns={"date": "report_date"})
    sheets = sheets.assign(total_assets=60_000, equity=5000)
    assert (
        planted(given_market_caps=rows, given_balance_sheets=sheets, prices=pd.DataFrame()).table("given_units").empty
    )


def test_a_months_figure_belongs_to_its_last_trading_day(market):
    caps = "date,market_cap\n2023-11-30,4000\n2023-12-31,5000"
    whole = market.folder({"prices/BANK.csv": market.bank, "market_caps/BANK.csv": caps})
    assert whole.table("market_inputs").market_cap.tolist() == [5000]
    # Prices that end on Wednesday must not see the value of the week's end.
    cut = market.folder({"prices/BANK.csv": market.bank[:"2023-12-27"], "market_caps/BANK.csv": caps})
    assert cut.table("market_inputs").market_cap_source.tolist() == ["filed_shares"]


def test_an_unknown_id_and_a_bank_without_a_holder_are_named(market):
    call = (
        "IDRSSD,RSSD9999,RSSD9017,RSSD9050,RCON2170,RCON2948,RCON3210\n777,20230930,SOLO BANK,4321,900000,800000,100000"
    )
    firms = "ticker,rssd_id\nNONE,555\nCERT,4321\nSOLO,777"
    prices = {f"prices/{ticker}.csv": market.bank for ticker in ("NONE", "CERT", "SOLO")}
    found = market.folder({"call/a.csv": call, "firms.csv": firms, **prices}).issues("market_inputs")
    said = found[found.source == "market_inputs"].set_index("subject").message
    assert "555 is in no loaded filing" in said["NONE"] and "FDIC certificate of SOLO BANK" in said["CERT"]
    assert "files no share count" in said["SOLO"] and "market_caps/" in said["SOLO"]


def test_filings_from_before_the_item_map_get_one_message(market):
    old = "RSSD9001,RSSD9999,BHCK2170\n" + "".join(f"{at},19900930,5000\n" for at in range(1, 50))
    found = market.folder({"y9c/old.csv": old}, usual=False).issues("balance_sheets").message.tolist()
    assert found == ["49 filings on 1990-09-30 are not used: the item map starts in 1997"]


def test_a_missing_index_names_the_setting(market):
    files = {"prices/sp500.csv": None, "prices/x.csv": pd.DataFrame({"BANK": market.bank, "SX5E Index": market.index})}
    project = market.folder(files)
    assert "market.index, such as SX5E INDEX" in market.messages(project, "firm_dates")
    assert project.table("firm_dates").ticker.tolist() == ["BANK"]


def test_check_reports_every_file_and_all_bad_ones_at_once(market, capsys):
    halved = market.bank.where(market.bank.index > "2023-06-01", 2 * market.bank)
    files = {"prices/BANK.csv": halved, "prices/BAD.csv": "Date,Cierre\n2023-01-03,5", "rates/x.csv": "<html>"}
    files |= {
        "market_caps/BANK.csv": "date,market_cap\n2023-12-29,7000000",
        "firms.csv": "ticker,rssd_id\nBANK,90000001\nX,5",
    }
    project = market.folder(files)
    options = ["--data", str(project.data), "--out", str(project.out)]
    assert main(["check", *options]) == 1
    printed = " ".join(capsys.readouterr().out.split())
    for expected in (
        f"prices/BANK.csv: {len(halved)} rows of prices; BANK; 2022-06-01 to 2023-12-29; closes adjusted for splits",
        "money taken to be in millions",
        "looks like a split",
        "1,400 times book equity",
        "RSSD id 5 is in no loaded filing",
        "SRISK yes",
        "Inflation losses no: needs call/ and rates/",
        "Files that cannot be read: 2 prices/BAD.csv, line 1",
        "rates/x.csv, line 1: is a web page",
    ):
        assert expected in printed
    assert not (project.out / "bankrisk.duckdb").exists()
    for bad in ("prices/BAD.csv", "rates/x.csv"):
        (project.data / bad).unlink()
    assert main(["check", *options]) == 0
