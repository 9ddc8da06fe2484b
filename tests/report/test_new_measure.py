"""A measure is one folder and its SQL. This adds the one that docs/architecture.md shows to a copy of the package."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import dagster as dg
import pandas as pd
import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parents[2]


def test_a_folder_and_a_query_reach_dagster_the_commands_and_the_report(tmp_path, cut_demo, visit):
    for folder in ("bankrisk_dagster", "sql", "seeds/reference"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    manual = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    files = re.findall(r"^```\w+\n(?:#|--) (\S+/\S+)\n(.*?)^```", manual, re.M | re.S)
    assert [Path(name).name for name, _ in files] == ["schema.toml", "loan_ratio.sql", "display.toml"]
    for name, text in files:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, "utf-8")
    options = ["--data", cut_demo("y9c/BHCF2023*"), "--out", tmp_path / "out"]

    def command(*arguments):
        line = [sys.executable, "-m", "bankrisk_dagster", *arguments, *options]
        result = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert result.returncode == 0, result.stderr[-3000:]
        return result.stdout

    command("run")
    with dg.DagsterInstance.from_config(str(tmp_path / "out" / "dagster")) as instance:
        assert instance.get_latest_materialization_event(dg.AssetKey("loan_ratio"))
    command("export")
    rows = pd.read_csv(tmp_path / "out" / "export" / "loan_ratio.csv")
    row = rows.query("rssd_id == 92000001 and report_date == '2023-12-31'").squeeze()
    assert row.loans_to_deposits == pytest.approx(row.gross_loans / row.deposits)
    shown = f"{row.loans_to_deposits:.1%}"
    assert re.search(rf"Loans over deposits +{shown}", command("show", "92000001"))
    explained = command("explain", "92000001", "loan_ratio")
    assert f"loans_to_deposits = {row.loans_to_deposits:.10g}" in explained and "gross_loans / deposits" in explained
    page = visit(tmp_path / "out", "bank/92000001")
    expect(page.locator("#bank-summary tr", has_text="Loans over deposits")).to_contain_text(shown)
    expect(page.locator("#measure-loans_to_deposits .workings")).to_contain_text("gross_loans")
