"""`bankrisk ui` from a wheel: one click builds everything, and its daemon asks for runs."""

import re
import shutil

import pytest
from dagster import DagsterRunStatus
from playwright.sync_api import expect

from bankrisk_dagster.definitions import build_definitions
from bankrisk_dagster.engine.results import open_results
from bankrisk_dagster.locations import DEMO_DIR

NEW_QUARTER = "y9c/BHCF20221231.ZIP"
ENDED = (DagsterRunStatus.SUCCESS, DagsterRunStatus.FAILURE, DagsterRunStatus.CANCELED)


@pytest.fixture(scope="module")
def materialized(server, open_tab):
    """The runs that have ended after a click on "Materialize all"."""
    with open_tab() as tab:
        tab.page.goto(f"{server.address}/asset-groups")
        tab.page.get_by_role("button", name="Materialize all").click()
        expect(tab.page.get_by_text(re.compile("Launched run", re.IGNORECASE))).to_be_visible()
    # An open graph would redraw itself for as long as the run lasts, and take a core from it.
    return server.wait_for(lambda: server.runs(*ENDED))


def test_the_assets_are_served(server):
    assert {"srisk", "report_html"} <= server.asset_names()


def test_materialize_all_fills_the_tables(server, materialized):
    assert [run.status for run in materialized] == [DagsterRunStatus.SUCCESS]
    assert "SupersessionWarning" not in server.log.read_text()
    with open_results(server.locations.database) as results:
        figures = {"srisk": "srisk", "csi": "csi", "liquidity_risk": "liquidity_risk", "inflation_losses": "delta_v"}
        figures |= {"merton_volatility": "asset_volatility", "lrmes": "lrmes_simulated", "srisk_c": "srisk_c"}
        figures |= {"balance_sheets": "equity", "credit_line_drawdowns": "net_drawdown", "yield_curves": "zero_yield"}
        figures |= {"maturity_gap": "maturity_gap", "data_issues": "message"}
        for table, column in figures.items():
            assert results.rows(f"FROM {table} WHERE {column} IS NOT NULL"), table
    assert server.locations.report.is_file()


def test_an_asset_shows_its_chart_and_lineage(server, materialized, tab):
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


def test_the_daemon_requests_a_run_for_a_dropped_file(server, materialized, without_charts):
    def requested():
        return server.runs(DagsterRunStatus.QUEUED, sensor_name="data_folder_changed")

    earlier = {run.run_id for run in server.runs(sensor_name="data_folder_changed")}
    shutil.copyfile(DEMO_DIR / NEW_QUARTER, server.locations.data / NEW_QUARTER)
    (request,) = server.wait_for(lambda: [run for run in requested() if run.run_id not in earlier])
    job = build_definitions(server.locations).resolve_job_def(request.job_name)
    assert job.execute_in_process(run_config=request.run_config).success
    with open_results(server.locations.database) as results:
        assert results.rows("FROM input_files WHERE source_file = ?", NEW_QUARTER)


def test_the_daemon_requests_a_run_at_a_tick(server):
    queued = server.wait_for(lambda: server.runs(DagsterRunStatus.QUEUED, schedule_name="after_the_close"))
    assert queued[0].job_name == "market_only"
