"""`bankrisk check` foretells the run."""

import re

import pandas as pd
import pytest

from bankrisk_dagster.cli import main
from bankrisk_dagster.engine.schema.display import display
from bankrisk_dagster.ingest import parse_cache
from tests.market_data.conftest import FILING

CHANGES = {
    "whole": lambda market: {},
    "adjusted closes only": lambda market: {"prices/BANK.csv": market.bank.rename("Adj Close") * 0.9873},
    "too short a history": lambda market: {"prices/BANK.csv": market.bank[-30:]},
    "an index that ends early": lambda market: {"prices/sp500.csv": market.index[:"2023-08-31"]},
    "an old filing": lambda market: {"y9c/bank.csv": FILING.replace("20230930", "20190930")},
    "another filer": lambda market: {"firms.csv": "ticker,rssd_id\nBANK,5"},
    "rates of other years": lambda market: {
        "call/a.csv": "idrssd,date,RCON2170,RCON2948,RCON3210\n7,20230930,100,90,10",
        "rates/a.csv": "Date,1 Yr,10 Yr\n01/31/2011,0.3,3.4",
    },
}


def foretold(printed):
    return {
        measure: re.search(rf"^  {re.escape(measure)} +(yes|no: .*)$", printed, re.M)[1] for measure in display().needs
    }


def delivered(project, measure):
    figures = [name.split(".") for name in display().tried_on[measure]]
    return any(project.table(table)[column].notna().any() for table, column in figures)


@pytest.mark.parametrize("change", CHANGES)
def test_a_measure_is_said_to_be_possible_if_and_only_if_the_run_gives_it(market, change, capsys):
    project = market.folder({"prices/BANK.csv": market.bank} | CHANGES[change](market))
    project.settings.clear()
    assert main(["check", "--data", str(project.data)]) == 0
    said = foretold(capsys.readouterr().out)
    assert {measure for measure in said if said[measure] == "yes"} == {one for one in said if delivered(project, one)}
    assert (said["SRISK"] == "yes") == (change in ("whole", "rates of other years"))
    assert change != "adjusted closes only" or "not the price of a share" in said["SRISK"]


def test_it_writes_nothing_and_goes_on_after_any_fault(market, tmp_path, monkeypatch, capsys):
    project = market.folder({"prices/BANK.csv": market.bank, "prices/A.csv": market.bank, "rates/bad.csv": "<html>"})
    (project.data / "prices/gone.csv").symlink_to("nowhere")
    parse = parse_cache.parse_file
    monkeypatch.setattr(
        parse_cache, "parse_file", lambda path, *rest: 1 / 0 if path.name == "A.csv" else parse(path, *rest)
    )
    monkeypatch.chdir(tmp_path)
    assert main(["check", "--data", str(project.data)]) == 1
    printed = capsys.readouterr().out
    assert "Files that cannot be read: 3" in printed and foretold(printed)["SRISK"] == "yes"
    assert not list(tmp_path.iterdir())


def test_it_borrows_what_a_run_has_parsed_and_leaves_that_as_it_is(market, monkeypatch, capsys):
    project = market.folder({"prices/BANK.csv": market.bank})
    project.table("market_inputs")
    before = {path: path.stat().st_mtime_ns for path in project.out.rglob("*")}
    monkeypatch.delattr(parse_cache, "parse_file")
    assert main(["check", "--data", str(project.data), "--out", str(project.out)]) == 0
    assert {path: path.stat().st_mtime_ns for path in project.out.rglob("*")} == before


def test_on_the_recent_folder_it_agrees_with_the_run(recent, recent_published, capsys):
    assert main(["check", "--data", str(recent.data), "--out", str(recent_published)]) == 0
    said = foretold(capsys.readouterr().out)
    assert pd.Series(said).eq("yes").to_dict() == {measure: delivered(recent, measure) for measure in said}
