import csv
import random
import re
import shutil

import pandas as pd
import pytest

from bankrisk_dagster.defs.previews import preview_metadata
from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.opening import open_pipeline
from bankrisk_dagster.engine.publish.writing import publish
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.present.report.page import write_report
from bankrisk_dagster.settings import parse_settings
from tests.report.ragged_data import UNCUT, Ends, cut_everything
from tests.report.reading import settled

TIGHT_BYTES = 3_700_000


@pytest.fixture
def visit(tab):
    """`visit(out, "bank/JPM")` gives the page, drawn. The test fails if it logs an error or asks for anything else."""

    def go(out, view="overview"):
        tab.page.goto(f"{(out / 'report.html' if out.is_dir() else out).as_uri()}#{view}")
        settled(tab.page)
        assert not view or tab.page.locator(f"#{re.split('[/?]', view)[0]}-view").is_visible(), tab.errors
        return tab.page

    yield go
    assert (tab.errors, tab.refused) == ([], [])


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


@pytest.fixture(scope="session")
def cut_at(cut_demo, published):
    def build(ends):
        folder = cut_demo(*UNCUT)
        cut_everything(folder, ends, random.Random(0))
        (folder / "lists" / "limits.csv").unlink()
        return (
            folder,
            ends,
            *published(folder, previews=["csi"], market={"frequency": "monthly", "start": "2021-09-01"}),
        )

    return build


@pytest.fixture(scope="session")
def ragged_build(cut_at):
    ends = {
        "y9c": "2023-06-30",
        "call": "2022-12-31",
        "fdic": "2023-09-30",
        "prices": "2023-10-31",
        "index": "2023-08-31",
    }
    return cut_at(Ends(**{source: pd.Timestamp(day) for source, day in ends.items()}))


@pytest.fixture(scope="session")
def ragged(ragged_build):
    """Call Reports end with 2022, Y-9Cs in June 2023 and the FDIC's totals in September. A thin quarter follows."""
    return ragged_build[2]


@pytest.fixture(scope="session")
def write_tight():
    """Writes a report with room in the page for its newest quarters, but not for all histories."""

    def write(out):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("bankrisk_dagster.present.report.page.MOST_BYTES", TIGHT_BYTES)
            patch.setattr("bankrisk_dagster.present.report.frames._CHUNK_ROWS", 2000)
            write_report(out / "bankrisk.duckdb", out / "report.html")
        assert (out / "report.html").stat().st_size <= TIGHT_BYTES

    return write


@pytest.fixture(scope="session")
def tight(ragged, write_tight, tmp_path_factory):
    out = tmp_path_factory.mktemp("tight")
    shutil.copy(ragged / "bankrisk.duckdb", out)
    write_tight(out)
    return out
