import shutil
import sqlite3
from contextlib import closing

import pandas as pd
import pytest

from bankrisk_dagster.engine.estimation import batches as engine
from bankrisk_dagster.engine.estimation import cache
from bankrisk_dagster.errors import BankriskError

TABLES = ["lrmes", "merton_volatility"]


def cache_file(project):
    return project.out / "cache" / "estimates" / "lrmes.sqlite"


def forget_tables(project):
    shutil.rmtree(project.out / "work")


def assert_identical(found, expected):
    pd.testing.assert_frame_equal(found, expected, check_exact=True)


@pytest.mark.parametrize("table", TABLES)
def test_a_new_month_or_day_computes_only_its_date(market_project, folder, computed, table):
    project = market_project()
    for last_day, count in [("2016-05-31", 9), ("2016-06-30", 3), ("2016-07-01", 3)]:
        folder.write(folder.prices[:last_day])
        rows, estimates = computed(project, table)
        assert estimates == count
    assert_identical(rows, market_project().table(table))


@pytest.mark.parametrize(
    ("ticker", "day", "count"),
    [("AAA", "2016-06-10", 2), ("^GSPC", "2016-06-10", 6), ("AAA", "2015-04-15", 1), ("AAA", "2015-01-15", 0)],
)
def test_a_corrected_price_recomputes_the_windows_that_hold_it(market_project, folder, computed, ticker, day, count):
    project = market_project(lrmes={"window": 260})
    project.table("lrmes")
    folder.prices.loc[day, ticker] *= 1.01
    folder.write(folder.prices)
    rows, estimates = computed(project)
    assert estimates == count
    assert_identical(rows, market_project(lrmes={"window": 260}).table("lrmes"))


def test_a_restated_balance_sheet_recomputes_the_dates_that_use_it(market_project, folder, computed):
    project, sheets = market_project(), folder.path / "balance_sheets" / "sheets.csv"
    project.table("merton_volatility")
    sheets.write_text(sheets.read_text().replace("AAA,2016-03-31,11000", "AAA,2016-03-31,12000"))
    assert computed(project, "merton_volatility")[1] == 3


def test_k_refits_nothing_while_the_crisis_or_the_code_refits_all(market_project, folder, computed, monkeypatch):
    project = market_project()
    before = project.table("lrmes")
    (folder.path / "firms.csv").write_text("ticker,name,k\nAAA,A,0.055\n")
    assert computed(project)[1] == 0
    project.settings["lrmes"]["market_fall"] = 0.2
    rows, estimates = computed(project)
    assert estimates == 15
    assert (rows["lrmes_beta"] != before["lrmes_beta"]).all()
    monkeypatch.setattr(engine, "code_version", lambda model: "later")
    forget_tables(project)
    assert computed(project)[1] == 15


def test_an_interrupted_run_keeps_its_finished_fits(market_project, computed, after_each_task):
    project, finished = market_project(), []

    def interrupt_after_two(outcomes):
        finished.append(outcomes)
        if len(finished) == 2:
            raise KeyboardInterrupt

    after_each_task(interrupt_after_two)
    with pytest.raises(KeyboardInterrupt):
        project.table("lrmes")
    rows, estimates = computed(project)
    assert estimates == 9
    assert_identical(rows, market_project().table("lrmes"))


@pytest.mark.parametrize("damage", ["garbage", "cut", "one number", "other table"])
def test_a_damaged_cache_is_rebuilt(market_project, computed, damage):
    project = market_project()
    expected, path = project.table("lrmes"), cache_file(project)
    content = path.read_bytes()
    damaged = {
        "garbage": b"not a database" * 500,
        "cut": content[: len(content) // 2],
        "one number": content.replace(expected["beta"].iloc[4].tobytes(), bytes(8)),
        "other table": content.replace(b"numbers BLOB", b"letters BLOB"),
    }
    path.write_bytes(damaged[damage])
    for count in (1 if damage == "one number" else 15, 0):
        forget_tables(project)
        rows, estimates = computed(project)
        assert estimates == count
        assert_identical(rows, expected)


def test_a_cache_that_cannot_be_written_stops_the_run_in_plain_words(market_project):
    project = market_project()
    cache_file(project).mkdir(parents=True)
    with pytest.raises(BankriskError, match=r"cannot store results.*lrmes\.sqlite"):
        project.table("lrmes")


def test_the_cache_keeps_only_the_newest_of_the_unused_estimates(market_project, computed, monkeypatch):
    monkeypatch.setattr(cache, "SPARE_ROWS", 15)
    project = market_project()
    for seed, count in [(0, 15), (1, 15), (2, 15), (1, 0), (0, 15)]:
        project.settings["lrmes"]["seed"] = seed
        assert computed(project)[1] == count
    with closing(sqlite3.connect(cache_file(project))) as connection:
        assert connection.execute("SELECT count(*) FROM estimates").fetchone() == (30,)
