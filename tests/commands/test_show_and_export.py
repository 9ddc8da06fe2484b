import csv
import shutil

import duckdb
import openpyxl
import pandas as pd
import pytest

from bankrisk_dagster.present import table_files as export

HOSTILE = '=HYPERLINK("x") \'; DROP TABLE srisk; --\x1b[2J'


@pytest.fixture
def renamed(demo_published, tmp_path):
    """Results in which a bank's name is a formula, SQL and a terminal command at once."""
    shutil.copyfile(demo_published / "bankrisk.duckdb", tmp_path / "bankrisk.duckdb")
    with duckdb.connect(tmp_path / "bankrisk.duckdb") as connection:
        connection.execute("UPDATE balance_sheets SET name = ? WHERE rssd_id = 92000001", [HOSTILE])
        connection.execute("DELETE FROM balance_sheets WHERE report_date < '2023-01-01'")
    return tmp_path


@pytest.mark.parametrize("wanted", ["atlantis", "92000001", "Atlantis Financial", "tlantis fin"])
def test_show_finds_a_bank_by_ticker_id_or_part_of_its_name(command, demo_published, wanted):
    text = command("show", wanted, "--out", demo_published)
    assert text.startswith("FICTIONAL") and "(ATLANTIS, RSSD 92000001)" in text
    with duckdb.connect(demo_published / "bankrisk.duckdb", read_only=True) as connection:
        (srisk,) = connection.execute("SELECT arg_max(srisk, date) FROM srisk WHERE ticker = 'ATLANTIS'").fetchone()
    assert f"{srisk:,.0f} million" in next(line for line in text.splitlines() if "SRISK (" in line)


def test_show_suggests_near_misses_and_never_picks_among_strangers(command, demo_published, tmp_path):
    assert "Did you mean:\n  ATLANTIS" in command("show", "atlantus", "--out", demo_published, status=1).replace(
        "Atlantis", "ATLANTIS"
    )
    assert "banks match 'bancorp'" in command("show", "bancorp", "--out", demo_published, status=1)
    assert "no bank matches" in command("show", "x' OR 1=1 --", "--out", demo_published, status=1)
    assert "Run `bankrisk run` first" in command("show", "JPM", "--out", tmp_path, status=1)


def test_show_on_real_data_prefers_the_holder_and_flags_svb(command, real_published):
    assert "(JPM, RSSD 1039502)" in command("show", "jpmorgan", "--out", real_published)
    flags = command("show", "SIVB", "--out", real_published).split("Flags for 2022-12-31: ")[1]
    assert "securities" in flags.splitlines()[0]


def test_names_stay_text_in_the_terminal_and_in_spreadsheets(command, renamed):
    assert "\x1b" not in command("show", "92000001", "--out", renamed)
    for kind in ("csv", "parquet", "xlsx"):
        command("export", "balance_sheets", "--format", kind, "--out", renamed)
    folder = renamed / "export"
    with (folder / "balance_sheets.csv").open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["rssd_id"] == "92000001"]
    assert {row["name"] for row in rows} == {"'" + HOSTILE}
    assert all(float(row["unrealized_securities_gain"]) < 0 for row in rows)
    assert HOSTILE in pd.read_parquet(folder / "balance_sheets.parquet").name.tolist()
    book = openpyxl.load_workbook(folder / "bankrisk.xlsx")
    cells = [row[3] for row in book["balance_sheets"].iter_rows() if row[1].value == 92000001]
    assert {(cell.data_type, cell.value[:10]) for cell in cells} == {("s", "=HYPERLINK")}
    assert book.sheetnames[0] == "FICTIONAL DATA" and (folder / "FICTIONAL.txt").exists()


@pytest.mark.parametrize("kind", ["csv", "parquet", "xlsx"])
def test_exports_hold_every_value_and_leave_missing_ones_empty(command, demo_published, tmp_path, monkeypatch, kind):
    monkeypatch.setattr(export, "_ROWS_IN_A_SHEET", 3000)
    command(
        "export", "srisk", "changes", "payment_streams", "--format", kind, "--to", tmp_path, "--out", demo_published
    )
    if kind == "xlsx":
        written = pd.concat(pd.read_excel(tmp_path / "bankrisk.xlsx", ["srisk", "srisk (2)"]).values())
    else:
        written = getattr(pd, f"read_{kind}")(tmp_path / f"srisk.{kind}")
    with duckdb.connect(demo_published / "bankrisk.duckdb", read_only=True) as connection:
        stored = connection.execute("FROM srisk").df()
    assert stored.srisk.isna().any()
    assert written.srisk.tolist() == pytest.approx(stored.srisk.tolist(), nan_ok=True)


def test_export_defaults_to_the_main_results_and_refuses_unknown_tables(command, demo_published, tmp_path):
    written = command("export", "--to", tmp_path, "--out", demo_published)
    assert all(f"{name}.csv" in written for name in ("csi", "scorecard", "inflation_losses", "run_info", "columns"))
    assert "did you mean srisk" in command("export", "srisks", "--out", demo_published, status=1)


def test_show_leads_with_the_key_figures_and_the_flags(command, demo_published):
    shown = command("show", "ICARUS", "--out", demo_published)
    order = [
        "Key figures",
        "Total assets",
        "Failure within a year",
        "SRISK (",
        "Flags for",
        "Further figures",
        "ΔCoVaR",
    ]
    assert sorted(order, key=shown.index) == order
