"""What every reader shares, shown on market caps: encodings, dialects, numbers, dates and units."""

import gzip
import io
from datetime import date

import openpyxl
import pandas as pd
import pytest

from bankrisk_dagster.errors import InputError

NAME = "market_caps/caps.csv"
PLAIN = "date,ticker,market_cap\n2021-01-04,AAA,12500.5\n2021-01-15,NA,950\n"
EXPECTED = [("AAA", "2021-01-04", 12500.5), ("NA", "2021-01-15", 950.0)]


def caps(parsed):
    return parsed.rows("given_market_caps", "ticker date market_cap")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


SAVED_AS = {
    "plain": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-be"),
    "code page": ("Börsenwerte\n" + PLAIN).encode("cp1252"),
    "windows lines": PLAIN.replace("\n", "\r\n").encode(),
    "mac lines": PLAIN.replace("\n", "\r").encode(),
    "no last line break": PLAIN.rstrip(),
    "decimal commas": "sep=;\nDate;Ticker;Market cap\n04.01.2021;AAA;12.500,5\n15.01.2021;NA;950\n",
    "spaces in numbers": "date;ticker;market_cap\n2021-01-04;AAA;12\xa0500,5\n2021-01-15;NA;950\n",
    "currency": 'DATE,SYMBOL,MARKET CAP\n1/4/2021, aaa ,"$12,500.50"\n1/15/2021,NA,$950\n',
    "title and notes": f"Our banks,,\n,,\n{PLAIN.replace('.5', '.5' + chr(10) + ',,')}\nSource: our own files,,\n",
    "trailing delimiters": PLAIN.replace("\n", ",\n").replace("cap,", "cap"),
    "repeated header": PLAIN.replace("2021-01-15", "date,ticker,market_cap\n2021-01-15"),
    "unit in header": "date,ticker,Market cap ($bn)\n2021-01-04,AAA,12.5005\n2021-01-15,NA,0.95\n",
    "unit in title": "Dollar amounts in thousands\ndate,ticker,market_cap\n20210104,AAA,12500500\n20210115,NA,950000\n",
    "dollars": "date,ticker,market_cap_usd\n2021-01-04,AAA,12500500000\n2021-01-15,NA,9.5E+08\n",
    "line break in a cell": 'date\tticker\tmarket_cap\tnote\n2021-01-04\tAAA\t12500.5\t"a\nb"\n2021-01-15\tNA\t950\t\n',
    "gzip": gzip.compress(PLAIN.encode()),
    "zip": {"inner/caps.csv": PLAIN, "__MACOSX/._caps.csv": b"\0\5", "Readme.txt": "Our caps."},
    "parquet": pd.DataFrame(
        {
            "date": pd.to_datetime(["2021-01-04", "2021-01-15"]).tz_localize("Asia/Tokyo"),
            "ticker": pd.Categorical(["AAA", "NA"]),
            "market_cap": [12500.5, 950],
        }
    ).to_parquet(),
    "excel": workbook(
        About=[["Made for a test"]],
        Caps=[
            ["Our banks"],
            [],
            ["Date", "Ticker", "Market cap"],
            [date(2021, 1, 4), "AAA", 12500.5],
            [],
            ["15 Jan 2021", "NA", "950"],
            ["Source: our own files"],
        ],
    ),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(parse, form):
    assert caps(parse(NAME, SAVED_AS[form])) == EXPECTED


@pytest.mark.parametrize(
    "spelling",
    [
        *["2021-03-31", "2021/3/31", "20210331", "20210331.0", "3/31/2021", "31/03/21", "31-03-2021", "31.3.2021"],
        *["31-Mar-21", "31MAR2021", "March 31, 2021", "Wed, 31 Mar 2021", "2021Q1", "44286"],
        *["2021-03-31 00:00:00-04:00", "2021-03-31T23:30:00Z", "3/31/2021 12:00:00 AM"],
    ],
)
def test_date_spellings(parse, spelling):
    assert caps(parse(NAME, f'date,ticker,market_cap\n"{spelling}",A,1\n'))[0][1] == "2021-03-31"


HEADER = "date,ticker,market_cap\n"
GOOD = "2021-01-04,A,1\n"
REFUSED = {
    "junk": (HEADER + GOOD + "\n2021-01-05,A,12x\n", 4, "'12x' in column 'market_cap' is not a number"),
    "infinity": (HEADER + "2021-01-05,A,inf\n", 2, "not a number"),
    "spreadsheet error": (HEADER + "2021-01-05,A,#REF!\n", 2, "not a number"),
    "no such day": (HEADER + GOOD + "2021-02-30,A,1\n", 3, "not a date"),
    "blank date": (HEADER + GOOD + ",A,1\n", 3, "must be a date"),
    "either order": (HEADER + "01/01/2021,A,1\n01/02/2021,A,1\n", 3, "inputs.date_order"),
    "both orders": (HEADER + "13/01/2021,A,1\n14/01/2021,A,1\n01/15/2021,A,1\n", 4, "other order"),
    "short year between dashes": (HEADER + "21-01-15,A,1\n", 2, "not a date"),
    "either mark": ("date;ticker;market_cap\n2021-01-04;A;950\n2021-01-05;A;1.234\n", 3, "inputs.decimal_mark"),
    "both marks": ("date;ticker;market_cap\n2021-01-04;A;1.5\n2021-01-05;A;2.5\n2021-01-06;A;1,5\n", 4, "not a number"),
    "dollars unstated": (HEADER + "2021-01-04,A,350000000000\n", 2, "inputs.amount_unit"),
    "currency without unit": ("date,ticker,market_cap ($)\n" + GOOD, 2, "no unit"),
    "cut short": (HEADER + GOOD + "2021-01-0", 3, "cut short"),
    "extra cell": (HEADER + GOOD + "2021-01-05,A,1,200\n", 3, "4 cells and the header has 3"),
    "open quote": (HEADER + '2021-01-03,A,"1\n' + GOOD, 2, "quote"),
    "two stray quotes": (HEADER + '2021-01-03,A,"1\n' + GOOD + '2021-01-05,A,1"\n', 2, "quote"),
    "total row": (HEADER + GOOD + "2021-01-04,Total,1\n", 3, "not a ticker"),
    "column twice": ("date,ticker,market_cap,Market Cap\n2021-01-04,A,1,2\n", 1, "occurs twice"),
    "firms not named": ("date,bank,market_cap\n" + "".join(f"2021-01-04,{x},1\n" for x in "ABC"), 1, "column ticker"),
    "wrong columns": ("day,price\n2021-01-04,1\n", 1, "expected columns date, ticker and market_cap"),
    "web page": ("<!DOCTYPE html><html>Access denied</html>", 1, "web page"),
    "empty": (b"", None, "empty"),
    "cut gzip": (gzip.compress(PLAIN.encode())[:-9], None, "gzip"),
    "cut excel": (SAVED_AS["excel"][:-30], None, "zip"),
    "cut parquet": (SAVED_AS["parquet"][:-30], None, "Parquet"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_fault_is_refused_by_file_line_and_cause(parse, fault):
    content, line, cause = REFUSED[fault]
    with pytest.raises(InputError) as refusal:
        parse(NAME, content)
    assert (refusal.value.file, refusal.value.line) == (NAME, line)
    assert cause in refusal.value.cause


def test_settings_settle_what_a_file_leaves_open(parse):
    content = "date;ticker;market_cap\n01/02/2021;A;1.234\n"
    settings = {
        "date_order": {"*": "month_first", "market_caps/*": "day_first"},
        "decimal_mark": {NAME: "comma"},
        "amount_unit": {"*/CAPS.csv": "thousands"},
    }
    assert caps(parse(NAME, content, **settings)) == [("A", "2021-02-01", 1.234)]


def test_a_file_that_settles_a_doubt_wins_over_the_settings(parse):
    content = "date;ticker;market_cap (millions)\n13/02/2021;A;1.25\n"
    settings = {"date_order": {"*": "month_first"}, "decimal_mark": {"*": "comma"}, "amount_unit": {"*": "ones"}}
    assert caps(parse(NAME, content, **settings)) == [("A", "2021-02-13", 1.25)]


def test_one_column_settles_the_decimal_mark_of_another(parse):
    parsed = parse("balance_sheets/b.csv", "ticker;report_date;total_assets;equity\nA;2021-03-31;1.234;(80,5)\n")
    assert parsed.rows("given_balance_sheets", "total_assets equity total_liabilities") == [(1234, -80.5, None)]


def test_columns_cannot_differ_in_unit_unnoticed(parse):
    with pytest.raises(InputError, match="another column is in billions"):
        parse("balance_sheets/b.csv", "ticker,report_date,total_assets (bn),equity\nA,2021-03-31,12,1\n")


def test_what_was_assumed_or_passed_over_is_reported(parse):
    messages = " ".join(parse(NAME, "date,ticker,market_cap,colour\n2021-01-04,A,1,red\n2021-01-05,A,0,red\n").messages)
    assert "read in millions" in messages and "'colour'" in messages and "not above zero" in messages


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        ("ticker,name\nA,Société\n".encode("cp1252"), {}),
        ("ticker,name\nA,Société\n".encode("mac_roman"), {"code_page": "mac_roman"}),
        ("ticker,name\nA,Société\nB,".encode() + b"\xe9\n", {}),
    ],
)
def test_accents_survive_and_the_code_page_is_reported(parse, content, settings):
    parsed = parse("firms.csv", content, **settings)
    assert parsed.rows("firms", "name")[0] == ("Société",)
    assert "inputs.code_page" in parsed.messages[0]


def test_excel_percent_cells_keep_their_unit(parse):
    book = openpyxl.Workbook()
    book.active.append(["date", "instrument", "maturity", "rate"])
    book.active.append([date(2021, 1, 4), "swap", 5, 0.0025])
    book.active["D2"].number_format = "0.00%"
    book.save(buffer := io.BytesIO())
    assert parse("rates/r.xlsx", buffer.getvalue()).rows("rates", "rate") == [(0.0025,)]


@pytest.mark.parametrize("name", ["report.pdf", "caps.csv.part", "README.md", "todo.txt"])
def test_a_file_that_is_not_data_is_reported(parse, name):
    parsed = parse(f"market_caps/{name}", "Ask the vendor for the years before these.\n")
    assert not parsed.tables and parsed.messages[0].startswith("not read")


def test_a_data_format_that_is_not_read_is_refused(parse):
    with pytest.raises(InputError, match=r"\.xls files are not read"):
        parse("market_caps/caps.xls", b"\xd0\xcf\x11\xe0")


BIG = (HEADER + GOOD * 100_000).encode()


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (BIG, "max_file_mb"),
        (gzip.compress(BIG), "max_unpacked_mb"),
        ({"a.csv": BIG}, "max_unpacked_mb"),
        ({name: gzip.compress(BIG[:600_008]) for name in ("a.csv.gz", "b.csv.gz")}, "max_unpacked_mb"),
        (pd.DataFrame({"date": 1, "market_cap": [1] * 100_000}).to_parquet(), "max_unpacked_mb"),
        (PLAIN, "max_columns"),
        (SAVED_AS["parquet"], "max_columns"),
        (SAVED_AS["excel"], "max_columns"),
    ],
    ids=range(8),
)
def test_limits(parse, content, limit):
    with pytest.raises(InputError, match=f"inputs.{limit}"):
        parse(NAME, content, **{limit: 1})


def test_archives_cannot_nest_without_end(parse):
    with pytest.raises(InputError, match="archives deep"):
        parse(NAME, {"a.zip": {"b.zip": {"c.zip": {"d.csv": PLAIN}}}})


@pytest.mark.parametrize(
    ("name", "content", "entries"),
    [
        (
            "Mine.txt",
            "# peers\nJPM\n\nFirst State Bank, Mendota\n852218\n",
            ["JPM", "First State Bank, Mendota", "852218"],
        ),
        (
            "mine.csv",
            "Counterparty;State;Exposure\nAlpha Bank;TX;5\nBeta Bank;;1\nTotal;;6\n",
            ["Alpha Bank, TX", "Beta Bank"],
        ),
        ("mine.csv", "name,CERT,RSSD\nAlpha,628,\nBeta,3510,480228\nGamma,,\n", ["CERT-628", "480228", "Gamma"]),
    ],
)
def test_a_list_names_banks_in_any_way(parse, name, content, entries):
    assert parse(f"lists/{name}", content).rows("list_entries", "list entry") == [("mine", entry) for entry in entries]


def test_limits_take_percentages_and_refuse_words(parse):
    limits = parse("lists/limits.csv", "figure,min,max\nroa,0.5%,0.03\n")
    assert limits.rows("limits", "side bound") == [("minimum", 0.005), ("maximum", 0.03)]
    with pytest.raises(InputError, match=r"limits\.csv.*is not a number"):
        parse("lists/limits.csv", "figure,min\nroa,low\n")
