"""The ranking's what-if against the pipeline itself."""

import pytest
from playwright.sync_api import expect

from bankrisk_dagster.engine.publish.results import open_results
from tests.report.reading import settled

LATEST = "SELECT ticker, srisk FROM srisk WHERE srisk IS NOT NULL QUALIFY date = max(date) OVER () ORDER BY srisk DESC"


def shown(page):
    rows = settled(page).locator("#ranking-table tbody tr:has(data)").all()
    return {row.locator(".name small").inner_text(): float(row.locator("data").get_attribute("value")) for row in rows}


def test_the_runs_settings_give_the_stored_srisk_exactly(visit, small):
    out, _ = small
    with open_results(out / "bankrisk.duckdb") as results:
        stored = dict(results.frame(LATEST).values)
    page = visit(out, "ranking")
    assert len(stored) == 5
    assert list(shown(page).items()) == list(stored.items())

    page.fill("#k", "12")
    page.fill("#fall", "60")
    assert not set(shown(page).values()) & set(stored.values())
    expect(page.locator("#ranking-note")).to_contain_text("not the stored figures")
    page.fill("#k", "8.25")
    page.fill("#fall", "38")
    assert shown(page) == stored
    expect(page.locator("#k-value")).to_have_text("8.13%")


def test_moved_sliders_give_what_a_run_with_those_settings_stores(visit, small, project, small_data):
    rerun = project(small_data, market={"start": "2024-03-01"}, srisk={"k": 0.12}, lrmes={"market_fall": 0.25})
    expected = dict(rerun.query(LATEST).values)
    page = visit(small[0], "ranking")
    before = shown(page)
    page.fill("#k", "12")
    assert [ticker for ticker, srisk in shown(page).items() if srisk == before[ticker]] == ["ICARUS"]
    page.fill("#fall", "25")
    assert list(shown(page)) == list(expected)
    assert shown(page) == pytest.approx(expected, rel=1e-12)
    page.get_by_role("button", name="Reset").click()
    assert shown(page) == before


def test_a_simulated_lrmes_is_not_rescaled(visit, small):
    page = visit(small[0], "ranking")
    page.fill("#fall", "60")
    page.select_option("#ranking-method", "simulated")
    expect(page.locator("#fall")).to_be_disabled()
    expect(page.locator("#fall-value")).to_have_text("37.5%")
    expect(page.locator("#ranking-note")).to_contain_text("cannot be rescaled")
    with open_results(small[0] / "bankrisk.duckdb") as results:
        expected = results.frame(
            """SELECT ticker, k * debt - (1 - k) * (1 - lrmes_simulated) * market_cap
            FROM srisk JOIN lrmes USING (ticker, date) WHERE debt IS NOT NULL QUALIFY date = max(date) OVER ()"""
        )
    assert shown(page) == pytest.approx(dict(expected.values), abs=0.1)
