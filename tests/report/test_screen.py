"""All banks, the comparison, and tables as CSV."""

import shutil

import duckdb
import pytest
from playwright.sync_api import expect

from bankrisk_dagster.present.report.page import write_report
from tests.report.reading import downloaded, figures_in, points, settled, stored, traces

ROA = "Return on assets (fraction)"
FILERS = (
    "SELECT bank, roa FROM bank_ratios AS own JOIN institutions USING (bank) WHERE basis = ? AND report_date = ? AND "
)


def test_it_opens_on_the_last_well_covered_quarter_and_never_mixes_in_another(visit, ragged):
    page = visit(ragged, "filers")
    for basis, day in [("call_bank", "2023-09-30"), ("y9c", "2023-06-30"), ("call_group", "2022-12-31")]:
        page.select_option("#filers-basis", basis)
        expected = dict(stored(ragged, FILERS + "fate <> 'failed' AND roa IS NOT NULL", basis, day).values)
        assert figures_in(downloaded(page, "#filers-table"), ROA) == expected != {}
    page.select_option("#filers-quarter", label="2023 Q1 (few filers)")
    expect(page.locator("#filers-remarks")).to_contain_text("far fewer than usual")


def test_banks_that_have_since_failed_stand_apart(visit, ragged):
    page = visit(ragged, "filers?date=2008-12-31")
    for table, fate in [("#filers-table", "fate <> 'failed'"), ("#filers-failed", "fate = 'failed'")]:
        expected = stored(ragged, FILERS + fate, "call_bank", "2008-12-31").bank
        assert {row["Id"] for row in downloaded(page, table)} == set(expected) != set()


def test_filters_on_size_state_and_figures_combine_and_count_what_they_cannot_test(visit, recent_published):
    page = visit(recent_published, "filers?date=2023-12-31")
    page.select_option("#filers-size", label="$1bn to $10bn")
    page.select_option("#filers-state", "TX")
    page.select_option("#filers-add-limit", "cet1_ratio")
    page.get_by_label("At most").fill("13.5")
    wanted = "fate <> 'failed' AND state = 'TX' AND own.total_assets BETWEEN 1000 AND 10000 AND cet1_ratio "
    expected, untested = (
        stored(recent_published, FILERS + wanted + test, "call_bank", "2023-12-31") for test in ("<= 0.135", "IS NULL")
    )
    rows = downloaded(page, "#filers-table")
    assert figures_in(rows, ROA) == dict(expected.values) and len(rows) > 10 and "CET1 ratio (fraction)" in rows[0]
    expect(page.locator("#filers-remarks")).to_contain_text(f"left out: {len(untested)} without a figure")


def test_a_list_a_limit_and_chosen_columns(visit, ragged):
    page = visit(ragged, "filers?basis=y9c&list=peers&min.roa=0.5&columns=total_assets")
    page.get_by_text("Choose columns").click()
    page.get_by_role("checkbox", name="SRISK", exact=True).check()
    page.get_by_role("checkbox", name="Assets", exact=True).uncheck()
    rows = downloaded(page, "#filers-table")
    sql = """
        SELECT bank, srisk FROM bank_ratios JOIN srisk USING (rssd_id)
        WHERE basis = 'y9c' AND report_date = '2023-06-30' AND date = report_date AND roa >= 0.005
            AND bank IN (SELECT bank FROM list_members WHERE list = 'peers')"""
    assert figures_in(rows, "SRISK (millions)") == pytest.approx(dict(stored(ragged, sql).values), abs=0.001)
    assert 1 < len(rows) < 6 and "Assets (millions)" not in rows[0]
    page.get_by_role("button", name="Remove").click()
    assert len(downloaded(page, "#filers-table")) == 6


def test_eight_picked_banks_compare_in_one_quarter_and_over_time(visit, ragged):
    page = visit(ragged, "filers?basis=y9c")
    boxes = page.locator("#filers-table tbody input")
    for at in range(8):
        boxes.nth(at).check()
    expect(boxes.nth(8)).to_be_disabled()
    page.get_by_role("link", name="Compare 8 banks").click()
    settled(page).select_option("[name=chart1]", "roe")
    sql = """
        SELECT report_date::VARCHAR AS day, roe FROM bank_ratios
        WHERE basis = 'y9c' AND bank = '92000008' AND roe IS NOT NULL"""
    history, lines = dict(stored(ragged, sql).values), traces(page, "#compare-chart-1")
    assert len(lines) == 8 and points(lines["ICARUS"]) == history

    def icarus():
        return {row["Figure"]: row["Icarus Financial Group (ICARUS)"] for row in downloaded(page, "#compare-table")}

    assert float(icarus()["Return on equity"]) == history["2023-06-30"] and "Equity after a run" not in icarus()
    page.select_option("#compare-quarter", "2022-12-31")
    assert float(icarus()["Return on equity"]) == history["2022-12-31"] and float(icarus()["Equity after a run"]) < 0.04

    page.fill("#compare-find", "toad hall")
    page.keyboard.press("Enter")
    expect(page.locator("#notices")).to_contain_text("ninth bank")
    page.get_by_role("button", name="Remove Icarus").click()
    expect(page.locator("#compare-banks li")).to_have_count(7)


def test_text_stays_text_in_a_csv_file(visit, small, hostile_name, tmp_path):
    names = {"BROBDING": '=HYPERLINK("x","y")', "LAPUTA": ' -2+3, "Société"\nB', "XANADU": "@SUM(A1)"}
    with duckdb.connect(shutil.copy(small[0] / "bankrisk.duckdb", tmp_path)) as database:
        database.executemany("UPDATE firm_dates SET name = $2 WHERE ticker = $1", list(names.items()))
    write_report(tmp_path / "bankrisk.duckdb", tmp_path / "report.html")
    rows = {row["Ticker"]: row for row in downloaded(visit(tmp_path, "ranking"), "#ranking-table")}
    assert {ticker: rows[ticker]["Firm"] for ticker in names} == {ticker: f"'{name}" for ticker, name in names.items()}
    assert rows["ATLANTIS"]["Firm"] == hostile_name
    assert rows["CAMELOT"]["SRISK (millions)"] == "" and "missing, no current balance sheet" in rows["CAMELOT"]["Notes"]


@pytest.mark.parametrize(
    "view", ["watch", "whatif", "scenarios", "record", "studies", "papers", "issues", "bank/ICARUS"]
)
def test_every_table_downloads_with_at_least_the_rows_that_it_shows(visit, demo_published, view):
    page = visit(demo_published, view)
    tables = page.locator("figure:visible:has(.scroller tbody tr)").evaluate_all(
        "figures => figures.map(figure => figure.id)"
    )
    assert tables
    for table in tables:
        rows = downloaded(page, f"#{table}")
        assert len(rows) >= page.locator(f"#{table} tbody tr").count(), table
        assert not [
            cell for row in rows for cell in row.values() if cell in ("NaN", "undefined") or "[object" in cell
        ], table


def test_a_holder_is_screened_on_its_banks_measures_and_a_bank_on_its_holders_stock(visit, ragged):
    def row_of(bank, basis):
        address = f"filers?basis={basis}&date=2022-12-31&columns=uninsured_share,probability,srisk&search={bank}"
        (row,) = downloaded(visit(ragged, address), "#filers-table")
        return row

    holder, bank = row_of(92000008, "y9c"), row_of(91000009, "call_bank")
    for heading in ("Uninsured deposits (fraction)", "Chance of failing within a year (fraction)", "SRISK (millions)"):
        assert float(holder[heading]) == float(bank[heading]) != 0
    assert "Uninsured deposits: its banks'" in holder["Notes"] and "SRISK: its holder's" in bank["Notes"]


def test_a_long_table_stays_as_it_is_when_a_bank_is_picked_or_opened(visit, ragged):
    page = visit(ragged, "filers")
    page.get_by_role("button", name="Show more").click()
    row = page.locator("#filers-table tbody tr").nth(70)
    row.locator("input").check()
    expect(row.locator("input")).to_be_focused()
    row.locator("a").click()
    expect(page.locator("#bank-view")).to_be_visible()
    page.go_back()
    expect(row).to_be_in_viewport()


def test_firms_without_filings_compare_by_their_market_measures(visit, ragged):
    rows = downloaded(visit(ragged, "compare?banks=METHUSELAH,MUNCHAUSEN&date=2022-12-31"), "#compare-table")
    (shown,) = [
        float(row["Methuselah Life Insurance (METHUSELAH)"]) for row in rows if row["Figure"] == "LRMES from beta"
    ]
    sql = "SELECT lrmes_beta FROM lrmes WHERE ticker = 'METHUSELAH' AND date = '2022-12-30'"
    assert shown == pytest.approx(stored(ragged, sql).lrmes_beta[0], abs=1e-6)
