"""`bankrisk ui` from a wheel, used as an analyst would. The tests share one server, and follow each other."""

import logging
import re
import shutil
import threading
import zipfile
from datetime import date

import dagster as dg
import pytest
from dagster import DagsterRunStatus
from filelock import FileLock
from playwright.sync_api import expect

from bankrisk_dagster.engine.publish.results import open_results
from bankrisk_dagster.ingest.download.dfast import results_path
from bankrisk_dagster.locations import DEMO_DIR
from tests.served.conftest import REPOSITORY
from tests.sources.conftest import SERVICES, Services

NEW_QUARTER = "y9c/BHCF20230630.ZIP"
ENDED = (DagsterRunStatus.SUCCESS, DagsterRunStatus.FAILURE, DagsterRunStatus.CANCELED)


def published(server, sql):
    with open_results(server.locations.database) as results:
        return [value for row in results.rows(sql) for value in row.values()]


def loaded_quarters(server):
    query = """{ assetNodeOrError(assetKey: {path: ["filing_quarters"]}) { ... on AssetNode {
        assetPartitionStatuses { ... on DefaultPartitionStatuses { materializedPartitions } } } } }"""
    return sorted(server.ask(query)["assetPartitionStatuses"]["materializedPartitions"])


def check_of_quarters(server):
    key = dg.AssetCheckKey(dg.AssetKey("filers"), "no_quarter_is_missing")
    return server.instance.event_log_storage.get_latest_asset_check_execution_by_key([key])[key].evaluation


@pytest.fixture(scope="module")
def materialized(server, open_tab):
    """The runs that have ended after a click on "Materialize all"."""
    earlier = len(server.runs())
    with open_tab() as tab:
        tab.page.goto(f"{server.address}/asset-groups")
        tab.page.get_by_role("button", name="Materialize all").click()
        expect(tab.page.get_by_text(re.compile("Launched run", re.IGNORECASE))).to_be_visible()
    # An open graph would redraw itself for as long as the run lasts, and take a core from it.
    return server.wait_for(lambda: server.runs(*ENDED)[: -earlier or None])


def test_the_assets_are_served(server):
    assert {"srisk", "report_html"} <= server.asset_names()
    assert "Supersession" not in server.log.read_text()


def test_the_report_can_be_the_first_thing_asked_for(server, tmp_path):
    (tmp_path / "empty").mkdir()
    server.materialize("report_html", data_folder=str(tmp_path / "empty"), out_folder=str(tmp_path / "out"))
    assert (tmp_path / "out" / "report.html").is_file() and server.shown("published_database")["megabytes"] > 0


def test_materialize_all_fills_the_tables(server, materialized):
    assert [run.status for run in materialized] == [DagsterRunStatus.SUCCESS]
    with open_results(server.locations.database) as results:
        figures = {"srisk": "srisk", "csi": "csi", "liquidity_risk": "liquidity_risk", "inflation_losses": "delta_v"}
        figures |= {"merton_volatility": "asset_volatility", "lrmes": "lrmes_simulated", "srisk_c": "srisk_c"}
        figures |= {"balance_sheets": "equity", "credit_line_drawdowns": "net_drawdown", "yield_curves": "zero_yield"}
        figures |= {"maturity_gap": "maturity_gap", "data_issues": "message"}
        for table, column in figures.items():
            assert results.rows(f"FROM {table} WHERE {column} IS NOT NULL"), table
    assert server.locations.report.is_file()


def test_the_quarters_that_are_loaded_are_shown_and_a_missing_one_warns(server, materialized, tab):
    assert loaded_quarters(server) == ["2023Q1", "2023Q3", "2023Q4"]
    check = check_of_quarters(server)
    assert (check.passed, check.severity.value, check.description) == (False, "WARN", "Y-9C reports lack 2023Q2")
    tab.page.goto(f"{server.address}/assets/filing_quarters?view=partitions&partition=2023Q4")
    expect(tab.page.get_by_text("y9c/BHCF20231231.ZIP")).to_be_visible()


def test_inputs_list_their_files_and_a_users_asset_shows_its_rows(server, materialized):
    assert "prices/sp500.csv" in server.shown("prices")["files"] and server.shown("filers")["file count"] == 4
    assert "| ATLANTIS |" in server.shown("my_firms")["preview"]


def test_the_printed_address_lists_the_results_and_they_have_freshness_policies(server, materialized, tab):
    tab.page.goto(re.findall(r"main results are at (\S+)", server.log.read_text())[-1])
    expect(tab.page.get_by_role("link", name="inflation_losses")).to_be_visible()
    expect(tab.page.get_by_role("link", name="balance_sheets")).to_have_count(0)
    query = """{ assetNodeOrError(assetKey: {path: ["srisk"]}) { ... on AssetNode {
        internalFreshnessPolicy { ... on TimeWindowFreshnessPolicy { warnWindowSeconds } } } } }"""
    assert server.ask(query)["internalFreshnessPolicy"]["warnWindowSeconds"] == 4 * 86_400


def test_the_launchpad_refuses_a_value_out_of_range(server):
    earlier = len(server.runs())
    assert "srisk.k: Input should be less than 1" in server.launch("srisk", srisk={"k": 8})["message"]
    assert len(server.runs()) == earlier


def test_an_override_is_shown_and_the_run_that_replaces_it_warns(server, materialized):
    run = server.materialize("srisk", srisk={"k": 0.055})
    shown = server.shown("srisk")
    assert (shown["overrides"], shown["settings"]["srisk.k"]) == ("srisk.k = 0.055", 0.055)
    assert shown["published"].startswith("No.") and "lrmes.window" in shown["settings"]
    assert "will not reach bankrisk.duckdb" in server.messages(run.run_id, logging.WARNING)[0]
    run = server.materialize("srisk")
    shown = server.shown("srisk")
    assert shown["published"].startswith("Yes") and shown["replaced overrides"] == "srisk.k = 0.055"
    assert "replaces the override srisk.k = 0.055 with 0.08" in server.messages(run.run_id, logging.WARNING)[0]


def test_publishing_a_selection_reads_an_amended_filing(server, materialized):
    path = server.locations.data / "y9c" / "BHCF20231231.ZIP"
    with zipfile.ZipFile(path) as archive:
        (member,) = archive.namelist()
        rows = [line.split("^") for line in archive.read(member).decode("latin-1").splitlines()]
    row = next(row for row in rows if row[0] == "92000001")
    row[rows[0].index("BHCK1403")] = str(int(row[rows[0].index("BHCK2122")]) // 2)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(member, "\n".join(map("^".join, rows)).encode("latin-1"))
    server.materialize("csi", "published_database", srisk={"k": 0.06})
    assert (
        published(server, "SELECT zone FROM csi WHERE rssd_id = 92000001 AND basis = 'y9c' ORDER BY report_date")[-1]
        == "red"
    )
    assert published(server, "SELECT DISTINCT k FROM srisk") == [0.06]
    assert server.shown("srisk")["published"] == "When this run succeeds."


def test_a_waiting_run_says_so_and_can_be_terminated_wherever_it_was_started(server, materialized):
    settings = server.locations.config.read_text()
    server.locations.config.write_text(settings.replace("operations = {", "operations = { lock_wait_seconds = 9999,"))
    with FileLock(server.locations.lock):
        command = server.command(server.home / "waiting.log", "run")
        server.launch("csi")
        runs = server.wait_for(lambda: len(started := server.runs(DagsterRunStatus.STARTED)) == 2 and started)
        for run in runs:
            server.wait_for(lambda run=run: any("waiting for another" in text for text in server.messages(run.run_id)))
            server.terminate(run.run_id)
            assert server.ended(run.run_id).status == DagsterRunStatus.CANCELED
        assert command.wait() == 130
    server.locations.config.write_text(settings)


def test_a_command_that_is_killed_does_not_stay_started(server, materialized):
    command = server.command(server.home / "killed.log", "run")
    (run,) = server.wait_for(lambda: [r for r in server.runs(DagsterRunStatus.STARTED) if "bankrisk/files" in r.tags])
    command.kill()
    command.wait()
    assert server.ended(run.run_id).is_failure and "its terminal was closed" in server.messages(run.run_id)[-1]


def test_a_run_that_dies_with_the_server_has_ended_when_that_is_back(server, materialized):
    with FileLock(server.locations.lock):
        run_id = server.launch("csi")["run"]["id"]
        server.wait_for(lambda: any("waiting for another" in text for text in server.messages(run_id)))
        server.stop()
    server.start()
    assert server.instance.get_run_by_id(run_id).is_failure
    assert server.terminate(run_id) == "TerminateRunFailure"  # an answer, where there was HTTP 500


def test_after_a_command_line_run_an_asset_shows_its_chart_and_lineage(server, materialized, tab):
    server.instance.wipe_assets([dg.AssetKey("srisk")])
    assert server.command(server.home / "run.log", "run").wait() == 0
    assert "| ATLANTIS |" in server.shown("srisk")["preview"]
    page = tab.page
    page.goto(f"{server.address}/assets/srisk")
    expect(page.get_by_text("srisk = k × debt").first).to_be_visible()
    expect(page.get_by_text("[millions]").first).to_be_visible()
    page.get_by_role("row").filter(has_text=re.compile("^chart")).get_by_text("Show Markdown").click()
    expect(page.get_by_role("img", name="Highest SRISK")).to_have_js_property("naturalWidth", 720)
    page.keyboard.press("Escape")
    page.get_by_role("tab", name="Lineage").click()
    for neighbour in ("market_inputs", "lrmes", "srisk_system"):
        expect(page.get_by_text(neighbour, exact=True).first).to_be_attached()


def test_the_sensor_tries_again_after_a_cancelled_run_and_recovers_from_a_broken_file(server, materialized):
    def sensors_run(number):
        return server.wait_for(lambda: server.runs(sensor_name="data_folder_changed")[::-1][number:])[0].run_id

    prices, aside = server.locations.data / "prices" / "sp500.csv", server.home / "sp500.csv"
    shutil.copyfile(DEMO_DIR / NEW_QUARTER, server.locations.data / NEW_QUARTER)
    with server.switched_on("Sensor", "data_folder_changed"):
        server.wait_for(lambda: server.terminate(sensors_run(0)) == "TerminateRunSuccess")
        assert server.ended(sensors_run(0)).status == DagsterRunStatus.CANCELED
        assert server.ended(sensors_run(1)).is_success
        assert (
            NEW_QUARTER in published(server, "SELECT source_file FROM input_files") and check_of_quarters(server).passed
        )

        prices.rename(aside)
        prices.write_text("Date,Close\n2019-01-02,10.5\n2019-01-03,eleven\n")
        assert server.ended(sensors_run(2)).is_failure
        failed = server.failed_assets()
        assert {"prices", "srisk", "published_database"} <= failed
        assert not failed & {"filers", "rates", "balance_sheets", "liquidity_risk", "inflation_losses", "run_risk"}

        aside.replace(prices)
        assert server.ended(sensors_run(3)).is_success and server.failed_assets() == set()


@pytest.fixture
def services():
    """Stands in for the public sources, and gives the settings that switch downloads on and point them at it."""
    with Services() as services:
        threading.Thread(target=services.serve_forever, daemon=True).start()
        addresses = {f"{service}_url": f"{services.url}/{service}" for service in SERVICES}
        yield services, {"enabled": True, "min_filers": 3, "pause_seconds": 0, **addresses}
        services.shutdown()


def test_a_backfill_fetches_its_quarters_and_a_quarter_that_is_removed_leaves_the_page(server, materialized, services):
    sources, fetch = services
    selector = {"partitionSetName": "update_quarter_partition_set", "repositorySelector": REPOSITORY}
    backfill = {"selector": selector, "partitionNames": ["2021Q2", "2021Q3"]}
    backfill["runConfigData"] = {"resources": {"bankrisk": {"config": {"fetch": fetch}}}}
    query = """mutation($backfill: LaunchBackfillParams!) { launchPartitionBackfill(backfillParams: $backfill) {
        ... on LaunchBackfillSuccess { backfillId } } }"""
    launched = server.ask(query, backfill=backfill)["backfillId"]
    runs = server.wait_for(lambda: len(ended := server.runs(*ENDED, backfill=launched)) == 2 and ended)
    assert all(run.is_success for run in runs), [server.messages(run.run_id)[-3:] for run in runs]
    assert loaded_quarters(server)[:3] == ["2021Q2", "2021Q3", "2023Q1"] and len(sources.asked("BHCF")) == 2
    assert published(server, "SELECT count(*) FROM filers WHERE year(report_date) = 2021") == [20]

    for path in server.locations.data.glob("*/*0630*"):
        path.unlink()
    sources.files[f"/federal_reserve/{results_path(date.today().year)}"] = sources.stress_file(2020)
    server.materialize("download_stress_tests", "stress_test_results", "filers", fetch=fetch)
    assert loaded_quarters(server) == ["2021Q3", "2023Q1", "2023Q3", "2023Q4"]
    assert server.shown("download_stress_tests")["written"] == server.shown("stress_test_results")["file count"] == 1


def test_the_daemon_requests_a_run_at_a_tick(server):
    with server.switched_on("Schedule", "after_the_close"):
        queued = server.wait_for(lambda: server.runs(DagsterRunStatus.QUEUED, schedule_name="after_the_close"))
    assert queued[0].job_name == "market_only"
