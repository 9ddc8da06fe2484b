import csv

import pytest
from playwright.sync_api import expect

from bankrisk_dagster.defs.previews import preview_metadata
from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.opening import open_pipeline
from bankrisk_dagster.engine.publish.writing import publish
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.present.report.page import write_report
from bankrisk_dagster.settings import parse_settings


@pytest.fixture
def visit(tab):
    """`visit(out, "bank/JPM")` gives the page. The test fails if the page logs an error or asks for anything else."""
    requests = []
    tab.page.on("request", lambda request: request.is_navigation_request() or requests.append(request.url))

    def go(out, view="overview"):
        tab.page.goto(f"{(out / 'report.html').as_uri()}#{view}")
        tab.page.evaluate("() => new Promise(requestAnimationFrame)")
        expect(tab.page.locator(f"#{view.split('/')[0]}-view")).to_be_visible()
        return tab.page

    yield go
    assert (tab.errors, tab.refused, requests) == ([], [], [])


@pytest.fixture(scope="session")
def hostile_name():
    return "</script><img src=x onerror=alert(1)><a href=x>b</a> | ![x](y) $\\x$ &amp;"


@pytest.fixture(scope="session")
def small_data(cut_demo, hostile_name):
    """Six firms and a gap in the filings. ATLANTIS has a hostile name, ICARUS its own k, and CAMELOT no filings."""
    rssd_ids = {"ATLANTIS": 92000001, "BROBDING": 92000002, "ICARUS": 92000008, "LAPUTA": 92000007, "XANADU": 92000010}
    prices = [f"prices/{ticker}.*" for ticker in [*rssd_ids, "CAMELOT", "sp500"]]
    folder = cut_demo("y9c/BHCF2021*", "y9c/BHCF2023*", "rates/*treasury*", *prices)
    with (folder / "firms.csv").open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(["ticker", "rssd_id", "name", "k"])
        for ticker, rssd_id in rssd_ids.items():
            name = hostile_name if ticker == "ATLANTIS" else ticker.title()
            rows.writerow([ticker, rssd_id, name, 0.055 if ticker == "ICARUS" else ""])
    return folder


@pytest.fixture(scope="session")
def published(new_out):
    """`published(data, section={...})` builds everything without Dagster; gives the output folder and the previews."""

    def build(data, previews=(), **settings):
        locations = Locations(data, new_out())
        settings = {"market": {"frequency": "quarterly", "start": "2023-01-01"}, **settings}
        settings["curves"] = {"start": "2018-01-01"}
        with open_pipeline(all_steps(), locations, parse_settings(settings, "test settings")) as pipeline:
            publish(pipeline)
            shown = {name: preview_metadata(pipeline, catalog.tables()[name]) for name in previews}
        write_report(locations.database, locations.report)
        return locations.out, shown

    return build


@pytest.fixture(scope="session")
def small(published, small_data):
    """Published with a k and a market fall that lie between the sliders' notches."""
    return published(small_data, previews=["srisk"], srisk={"k": 0.0813}, lrmes={"market_fall": 0.375})


@pytest.fixture(scope="session")
def only_prices(published, cut_demo):
    return published(cut_demo("prices/ICARUS.*", "prices/sp500.*"), previews=catalog.tables())


@pytest.fixture
def only_call_reports(published, cut_demo):
    return published(cut_demo("call/*12312023*"))


@pytest.fixture
def nothing(published, cut_demo):
    return published(cut_demo())
