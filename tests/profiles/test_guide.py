"""The guide's three tasks, run as they are written."""

import re
import shlex
from pathlib import Path

import openpyxl
import pytest

from bankrisk_dagster.locations import DEMO_DIR

GUIDE = (Path(__file__).resolve().parents[2] / "docs" / "guide.md").read_text("utf-8")


def block(heading, language):
    section = GUIDE.split(f"## {heading}\n")[1].split("\n## ")[0]
    return re.search(f"```{language}\n(.*?)```", section, re.S)[1]


@pytest.fixture
def out(demo_published, tmp_path, monkeypatch):
    (tmp_path / "bankrisk.duckdb").symlink_to(demo_published / "bankrisk.duckdb")
    monkeypatch.setenv("BANKRISK_OUT", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def printed(command, heading):
    return [command(*shlex.split(line, comments=True)[1:]) for line in block(heading, "sh").splitlines()]


def test_the_memo(command, out):
    memo, profile, comparison, explanation = printed(command, "Write a memo on a bank")
    assert Path(memo.splitlines()[0]).name == "FICTIONAL-XANADU-BANCSHARES-XANADU.html"
    assert "among 5 banks of the list peers" in profile
    assert re.search(r"Return on assets: -1.\d+%, lower than all its 5 peers", profile)
    cre = re.search(r"CRE to capital((?: +\d+%){7})\n", comparison)[1].split()
    assert re.search(f"CRE to capital +{cre[0]} ", profile)
    assert all(code in explanation for code in ("BHCKF158", "BHDM1460", "BHCA3792"))


def test_the_counterparties(command, out):
    assert block("Watch your counterparties", "csv") == (DEMO_DIR / "lists" / "limits.csv").read_text("utf-8")
    watch, _ = printed(command, "Watch your counterparties")
    assert re.search(r"TOAD HALL BANK: cre_to_capital is 3.*above the limit of 300", watch)
    assert "Humpty Dumpty Savings Bank: FAILED on 2009-08-14" in watch and "XANADU" not in watch
    (workbook,) = out.rglob("*.xlsx")
    cells = {cell for row in openpyxl.load_workbook(workbook, read_only=True)["bank_ratios"].values for cell in row}
    assert "TOAD HALL BANK" in cells and "XANADU BANCSHARES" not in cells


def test_the_panel(out):
    names = {}
    exec(block("Build a research panel", "python"), names)
    panel = names["panel"]
    assert not panel.duplicated(["bank", "report_date"]).any() and (panel.filed_for < panel.report_date).all()
    assert panel.bank.nunique() > 100 and panel[["roa", "loan_growth", "lrmes"]].notna().any().all()


def test_the_stress_tests(command, out):
    what_if, scenario = printed(command, "Stress-test banks")
    assert "Below 4% afterwards" in what_if and "for 6 of 6 banks" in scenario
