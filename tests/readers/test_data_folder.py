"""Whole folders: duplicates, removed files and the parse cache."""

import os
import random
import shutil

import pytest

from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.ingest import parse_cache as cache
from bankrisk_dagster.ingest.listing import part_of

HEADER = "date,ticker,market_cap (m)\n"
OLD = HEADER + "2021-01-04,A,1\n2021-01-05,A,2\n2021-01-05,B,7\n2021-01-06,B,8\n"
NEW = HEADER + "2021-01-05,A,3\n2021-01-06,A,4\n2021-01-05,B,7\n"


@pytest.fixture
def parsed_names(monkeypatch):
    """The files that are parsed, rather than taken from the cache."""
    names, parse_file = [], cache.parse_file
    monkeypatch.setattr(cache, "parse_file", lambda path, *rest: names.append(path.name) or parse_file(path, *rest))
    return names


def entries(project):
    return sorted((project.out / "cache" / "parsed" / "market_caps").iterdir())


def test_an_empty_folder_gives_empty_tables(folder):
    names = ["filing_cells", "prices", "firms", "rates", "ownership", "bank_failures", "given_balance_sheets"]
    with folder({}).open() as pipeline:
        for name in names:
            pipeline.build(name)
            assert pipeline.warehouse.frame(catalog.tables()[name]).empty


@pytest.mark.parametrize(("old", "new"), [("a.csv", "b.csv"), ("b.csv", "a.csv")])
def test_the_file_that_runs_later_wins_for_each_ticker(folder, old, new):
    project = folder({f"market_caps/{old}": OLD, f"market_caps/{new}": NEW})
    os.utime(project.data / "market_caps" / new, (0, 0))
    caps = project.table("given_market_caps")
    assert caps["market_cap"].tolist() == [1, 3, 4, 7, 8]
    assert caps["source_file"].str[-5:].tolist() == [old, new, new, old, old]
    issue = project.issues("given_market_caps").squeeze()
    assert issue["source"] == f"market_caps/{old}" and "A 2021-01-05: 2 against 3" in issue["message"]


def test_only_new_content_is_parsed_and_a_removed_file_takes_its_rows(folder, parsed_names):
    project = folder({"market_caps/a.csv": OLD, "market_caps/b.csv": NEW, "market_caps/scan.pdf": "%PDF"})
    project.table("given_market_caps")
    (project.data / "market_caps/b.csv").write_text(HEADER + "2021-01-07,C,9\n")
    assert project.table("given_market_caps")["market_cap"].tolist() == [1, 2, 7, 8, 9]
    (project.data / "market_caps/a.csv").unlink()
    assert project.table("given_market_caps")["market_cap"].tolist() == [9]
    assert parsed_names == ["a.csv", "b.csv", "scan.pdf", "b.csv"]
    assert len(entries(project)) == 2
    assert project.issues("given_market_caps")["source"].tolist() == ["market_caps/scan.pdf"]


def test_a_changed_setting_or_name_is_not_served_from_the_cache(folder):
    project = folder({"market_caps/A.csv": "date,market_cap\n2021-01-04,5\n"})
    assert project.table("given_market_caps")["market_cap"].item() == 5
    project.settings["inputs"] = {"amount_unit": {"*": "billions"}}
    assert project.table("given_market_caps")["market_cap"].item() == 5000
    (project.data / "market_caps/A.csv").rename(project.data / "market_caps/B.csv")
    assert project.table("given_market_caps")["ticker"].item() == "B"


@pytest.mark.parametrize("damage", ["emptied", "cut", "flipped", "swapped"])
def test_a_corrupt_cache_is_rebuilt(folder, parsed_names, damage):
    project = folder({"market_caps/a.csv": OLD, "market_caps/b.csv": NEW})
    expected = project.table("given_market_caps")
    first, second = entries(project)
    whole = bytearray(first.read_bytes())
    flipped = whole.copy()
    flipped[random.Random(1).randrange(100, len(whole) // 2)] ^= 1
    first.write_bytes({"emptied": b"", "cut": whole[:-9], "flipped": flipped, "swapped": second.read_bytes()}[damage])
    first.with_suffix(".part").write_bytes(b"left by a killed run")
    shutil.rmtree(project.out / "work")
    assert project.table("given_market_caps").equals(expected)
    assert len(parsed_names) == 3 and entries(project) == [first, second]


def test_copies_that_were_set_aside_are_not_read(folder):
    prices, firms = "date,close\n2021-01-04,5\n", "ticker,rssd_id\n{},1\n"
    backups = {"prices.old/B.csv": prices, "prices/C.old.csv": prices, "firms.old.csv": firms.format("OLD")}
    project = folder({"Prices/2021/A.csv": prices, "firms.csv": firms.format("A"), **backups})
    assert project.table("prices").ticker.tolist() == project.table("firms").ticker.tolist() == ["A"]
    unread = project.query("SELECT source FROM data_issues WHERE starts_with(message, 'not read')")
    assert set(unread.source) == set(backups)


@pytest.mark.parametrize(
    ("name", "part"),
    [("firms.csv.gz", "firms"), ("prices.zip", "prices"), ("prices/BRK.B.csv", "prices"), ("prices.old.zip", None)],
)
def test_packed_tables_and_dotted_tickers_belong_to_their_part(name, part):
    assert part_of(name) == part
