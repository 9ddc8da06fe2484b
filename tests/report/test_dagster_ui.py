"""`bankrisk ui` in a browser: one click builds everything."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import expect

from bankrisk_dagster.engine.results import open_results


@pytest.fixture
def server(chromium, cut_demo, tmp_path):
    data = cut_demo("y9c/BHCF2023*", "call/*12312023*", "rates/*treasury*", "firms.csv", "prices/[AIs]*")
    config, log = tmp_path / "settings.toml", tmp_path / "server.log"
    config.write_text('curves.start = 2022-01-01\n[market]\nfrequency = "quarterly"\nstart = 2023-12-01\n')
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = ["--port", str(port), "--data", data, "--out", tmp_path / "out", "--config", config]
    with log.open("w") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", "bankrisk_dagster", "ui", *options],
            cwd=Path(__file__).parents[2],
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        address = f"http://127.0.0.1:{port}"
        while not _answers(address):
            assert process.poll() is None, log.read_text()
            time.sleep(1)
        yield address
    finally:
        # Its own process group, which holds the web server, the daemon and the run.
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _answers(address):
    try:
        return httpx.get(f"{address}/server_info", trust_env=False).is_success
    except httpx.TransportError:
        return False


def _runs(address):
    query = {"query": "{ runsOrError { ... on Runs { results { status } } } }"}
    answer = httpx.post(f"{address}/graphql", json=query, trust_env=False, timeout=None).json()
    return [run["status"] for run in answer["data"]["runsOrError"]["results"]]


def test_materialize_all_fills_the_tables_and_an_asset_shows_its_chart_and_lineage(server, tab, tmp_path):
    page = tab.page
    page.goto(f"{server}/asset-groups")
    page.get_by_role("button", name="Materialize all").click()
    expect(page.get_by_text(re.compile("Launched run", re.IGNORECASE))).to_be_visible()
    # An open graph redraws itself for as long as the run lasts, and would take a core from it.
    page.goto("about:blank")
    while not {"SUCCESS", "FAILURE", "CANCELED"} & set(_runs(server)):
        time.sleep(2)
    assert _runs(server) == ["SUCCESS"]
    assert "SupersessionWarning" not in (tmp_path / "server.log").read_text()

    with open_results(tmp_path / "out" / "bankrisk.duckdb") as results:
        figures = {"srisk": "srisk", "csi": "csi", "liquidity_risk": "liquidity_risk", "inflation_losses": "delta_v"}
        figures |= {"merton_volatility": "asset_volatility", "lrmes": "lrmes_simulated", "srisk_c": "srisk_c"}
        figures |= {"balance_sheets": "equity", "credit_line_drawdowns": "net_drawdown", "yield_curves": "zero_yield"}
        figures |= {"maturity_gap": "maturity_gap", "data_issues": "message"}
        for table, column in figures.items():
            assert results.rows(f"FROM {table} WHERE {column} IS NOT NULL"), table
    assert (tmp_path / "out" / "report.html").is_file()

    page.goto(f"{server}/assets/srisk")
    expect(page.get_by_text("srisk = k × debt").first).to_be_visible()
    expect(page.get_by_text("[millions]").first).to_be_visible()
    page.get_by_role("row").filter(has_text=re.compile("^chart")).get_by_text("Show Markdown").click()
    expect(page.get_by_role("img", name="Highest SRISK")).to_have_js_property("naturalWidth", 720)
    page.keyboard.press("Escape")
    page.get_by_role("tab", name="Lineage").click()
    for neighbour in ("market_inputs", "lrmes", "srisk_system"):
        expect(page.get_by_text(neighbour, exact=True).first).to_be_attached()
