"""However the files change, a run that builds on the last one gives what a cold run gives."""

import random
import shutil

import pandas as pd

from bankrisk_dagster.engine.build.reporting import Reporter
from bankrisk_dagster.engine.build.warehouse import Query, Warehouse
from bankrisk_dagster.engine.publish import copying
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.locations import DEMO_DIR
from bankrisk_dagster.settings.operations import ComputeSettings
from benchmarks.against_release import amend

OPTIONAL = ["call/*20[12][089].zip", "y9c/BHCF20[12][089]*", "structure/*", "rates/*", "prices/[AB]*", "fdic/*ail*"]


def change_a_file(site, chance):
    kind = chance.choice(["add", "amend", "remove"])
    if kind == "amend":
        amend(path := chance.choice(sorted(site.data.glob("call/*"))), chance.randrange(5))
        return kind, path.name
    pattern = chance.choices(OPTIONAL, [8, 3, 1, 1, 1, 1])[0]
    names = sorted(path.relative_to(DEMO_DIR) for path in DEMO_DIR.glob(pattern))
    name = chance.choice([name for name in names if (site.data / name).exists() == (kind == "remove")] or names)
    if (site.data / name).exists() and (name.parts[0] != "call" or len(list(site.data.glob("call/*"))) > 1):
        (site.data / name).unlink()
        return "remove", name.name
    (site.data / name).parent.mkdir(exist_ok=True)
    shutil.copyfile(DEMO_DIR / name, site.data / name)
    return "add", name.name


def test_random_additions_amendments_and_removals_equal_a_cold_run(site, monkeypatch, tmp_path):
    monkeypatch.setattr(copying, "_MOST_ROWS_TO_REWRITE", 0)  # so that these small tables are patched too
    chance, done = random.Random(0), []
    banks = pd.read_csv(DEMO_DIR / "fdic" / "financials.csv.gz")
    (site.data / "fdic").mkdir()
    cold = type(site)(site.root, tmp_path / "cold")
    for count in (5, 1, 2, 8):
        done += [change_a_file(site, chance) for _ in range(count)]
        last = chance.choice([20190331, 20190930, 20191231, 20200331])
        banks[banks.REPDTE.between(20170101, last)].to_csv(site.data / "fdic" / "financials.csv", index=False)
        site.publish()
        shutil.rmtree(cold.out, ignore_errors=True)
        cold.publish()
        assert not site.differences(cold), done


def test_a_new_quarter_rebuilds_only_itself_and_resumes_the_ledgers(site):
    newest = next(DEMO_DIR.glob("call/*03312020.zip"))
    shutil.copyfile(newest, site.data / "call" / newest.name)
    said = []

    class Listener(Reporter):
        def finished(self, step, outcome):
            said.extend(outcome)

    with site.open(reporter=Listener()) as pipeline:
        pipeline.build("rate_scenarios")
        pipeline.build("scorecard")
    for table in [
        "filing_cells",
        "concept_values",
        "balance_sheets",
        "liquidity_risk",
        "payment_streams",
        "maturity_gap",
        "rate_scenarios",
        "scorecard",
    ]:
        assert "4 of 5 quarters kept" in next(line for line in said if line.startswith(f"built {table}:"))


def test_replacing_quarters_week_after_week_does_not_grow_the_working_database(tmp_path):
    warehouse, table, sizes = Warehouse(tmp_path, ComputeSettings()), catalog.tables()["concept_values"], []
    quarters = [str(day.date()) for day in pd.date_range("2019-01-01", periods=8, freq="QE")]
    for replaced in [8, *[1, 4, 2] * 4]:
        days = f"(SELECT unnest({quarters[-replaced:]}::DATE[]) AS report_date)"
        rows = f"SELECT report_date, hash(range, report_date) / 7 AS value FROM {days}, range(40000)"
        with warehouse.transaction():
            warehouse.clear(table, quarters[:-replaced])
            warehouse.insert(table, Query(rows))
        warehouse.connection.execute("CHECKPOINT")
        sizes += warehouse.connection.execute("SELECT used_blocks FROM pragma_database_size()").fetchall()[0]
    warehouse.close()
    assert max(sizes) < 2 * sizes[0]


def test_an_amendment_reaches_the_cautions_of_later_quarters_across_a_gap(site):
    def jumps():
        with site.open() as pipeline:
            pipeline.build("scorecard")
            sql = "SELECT DISTINCT report_date::VARCHAR FROM scorecard WHERE caution LIKE '%liquidity risk: it moved%'"
            return sorted(day for (day,) in pipeline.warehouse.connection.execute(sql).fetchall())

    next(site.data.glob("call/*09302019.zip")).unlink()
    assert jumps() == []
    amend(next(site.data.glob("call/*06302019.zip")), thousands=10**10)
    assert jumps() == ["2019-06-30", "2019-12-31"]


def test_a_damaged_ledger_state_is_passed_over(site, tmp_path):
    states = list((site.out / "cache" / "states").glob("*/*"))
    assert len(states) == 4
    for path in states:
        path.write_bytes(path.read_bytes()[:-9])
    amend(next(site.data.glob("call/*12312019.zip")))
    shutil.copy(next(DEMO_DIR.glob("call/*03312020.zip")), site.data / "call")
    cold = type(site)(site.root, tmp_path / "cold")
    sql = "FROM payment_streams ORDER BY ALL"
    found = []
    for each in (site, cold):
        with each.open() as pipeline:
            pipeline.build("payment_streams")
            found.append(pipeline.warehouse.connection.execute(sql).fetchall())
    assert found[0] == found[1]


def test_a_quarter_that_is_asked_for_is_built_again_with_the_same_result(site, tmp_path):
    before = type(site)(tmp_path)
    shutil.copytree(site.out, before.out)
    with site.open() as pipeline:
        pipeline.warehouse.connection.execute("UPDATE liquidity_risk SET liquidity_risk = 9")
        pipeline.outdate("2019-06-30")
        pipeline.build("liquidity_risk")
        spoiled = "SELECT DISTINCT report_date::VARCHAR FROM liquidity_risk WHERE liquidity_risk = 9 ORDER BY 1"
        assert pipeline.warehouse.connection.execute(spoiled).fetchall() == [("2019-03-31",)]
        pipeline.outdate("2019-03-31")
    assert {"value_payment_streams", "balance_sheets"} <= site.publish()
    assert not site.differences(before)
