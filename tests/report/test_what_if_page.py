"""The what-if's sliders against `bankrisk stress`, and the scenarios."""

import math
import re
import shlex

import pytest
from playwright.sync_api import expect

from bankrisk_dagster import Results
from tests.report.reading import downloaded, figures_in, points, settled, stored, traces

HEADINGS = {
    "Leverage before (fraction)": "leverage_ratio_start",
    "Leverage after (fraction)": "leverage_ratio",
    "CET1 after (fraction)": "cet1_ratio",
    "Marked after (fraction)": "marked_ratio",
    "Breaking point: CRE loss (fraction)": "breaking_cre_loss",
    "Breaking point: Rate rise (basis points)": "breaking_rate_rise",
    "Breaking point: Run (fraction)": "breaking_run",
}
EVERY_LOSS = {"cre": 10, "residential": 2.5, "ci": 4, "consumer": 6, "other": 1}
CASES = [
    {"rates": 225, "run": 60, "loss": EVERY_LOSS, "date": "2022-12-31"},
    {"rates": -275, "run": 100, "basis": "y9c", "threshold": 6.5, "date": "2022-12-31"},
    {"rates": 500, "scenario": "crisis_2008", "basis": "call_group", "date": "2022-12-31"},
    {"run": 10, "loss": {"cre": 30}, "date": "2021-12-31"},
]


def assert_equal_to_the_command(page, out, asked):
    expected = Results(out).stress(**asked).set_index("bank")
    words = {"withstands": math.inf, "below": 0}
    rows = [
        {heading: str(words.get(cell, cell)) for heading, cell in row.items()}
        for row in downloaded(page, "#whatif-banks")
    ]
    assert sorted(row["Id"] for row in rows) == sorted(expected.index)
    for heading, name in HEADINGS.items():
        assert figures_in(rows, heading) == pytest.approx(expected[name].dropna().to_dict(), rel=1e-9, abs=1e-12), name
    refused = {
        row["Id"]: re.search("Leverage after: missing, (.*)", row["Notes"])[1] for row in rows if not row["Rank"]
    }
    assert refused == expected.status[expected.status != "ok"].to_dict()
    ranked = list(figures_in(rows, "Leverage after (fraction)").values())
    assert ranked == sorted(ranked)
    return len(ranked)


@pytest.mark.parametrize("folder", ["ragged", "recent_published"])
def test_every_bank_gets_what_the_command_gives(visit, request, folder):
    out, assessed = request.getfixturevalue(folder), 0
    for asked in CASES + ([{"rates": 100, "list": "peers", "date": "2022-12-31"}] if folder == "ragged" else []):
        choices = {name: value for name, value in asked.items() if name != "loss"} | asked.get("loss", {})
        page = visit(out, "whatif?" + "&".join(f"{name}={value}" for name, value in choices.items()))
        assessed += assert_equal_to_the_command(page, out, asked)
    assert assessed > 60


def test_sliders_start_where_all_shocks_apply_and_give_the_totals_of_the_command_that_is_shown(visit, ragged, command):
    page = visit(ragged, "whatif")
    expect(page.locator("#whatif-quarter")).to_have_value("2022-12-31")
    expect(page.locator("#whatif-later")).to_contain_text("Filings run to 2023 Q3")
    for label, size in [("All rates move by", 200), ("commercial real estate", 15), ("Uninsured deposits", 50)]:
        page.get_by_role("slider", name=label).fill(str(size))
    printed = command(*shlex.split(settled(page).inner_text("#whatif-command"))[1:], "--out", ragged)
    assert (
        printed == command("stress", "--rates", 200, "--loss", "cre=15", "--run", 50, "--out", ragged)[-len(printed) :]
    )
    assert "rates move by +200 bp; 15% is lost" in printed
    counts = re.search(r"Below 4% afterwards +(\d+) with \S+ +(\d+) with", printed).groups()
    below = downloaded(page, "#whatif-totals")[0]
    assert (
        below["By the Tier 1 leverage ratio: banks"],
        below["By marked equity: banks"],
    ) == counts and "0" not in counts
    expect(page.locator("#whatif-remarks")).to_contain_text(
        re.search(r"ASSESSED\n +(\d+):", printed)[1] + " not assessed"
    )


def test_a_scenario_shows_its_path_and_leads_to_the_banks(visit, ragged):
    page = visit(ragged, "scenarios?scenario=severely_adverse_2023")
    path = stored(
        ragged, "SELECT date::VARCHAR, unemployment FROM scenario_paths WHERE scenario = 'severely_adverse_2023'"
    )
    assert points(traces(page, "#scenario-unemployment")["Unemployment"]) == dict(path.values)
    sql = """
        SELECT sum(loss_rate) AS loss FROM scenario_rates
        WHERE scenario = 'severely_adverse_2023' AND category = 'cards' AND quarter <= 9
            AND report_date = '2023-09-30'"""
    assert traces(page, "#scenario-losses")["Cards"]["y"][-1] == pytest.approx(stored(ragged, sql).loss[0], abs=1e-6)
    (outcome,) = [row for row in downloaded(page, "#scenario-outcomes") if row["Scenario"] == "office_bust"]
    page.get_by_role("link", name="office_bust").click()
    assert downloaded(page, "#whatif-totals")[0]["By the Tier 1 leverage ratio: banks"] == outcome["Below 4%"]
    expect(page.get_by_role("slider", name="home loans")).to_be_disabled()


def test_the_projections_record_stands_beside_the_scenarios(visit, demo_published):
    record = visit(demo_published, "scenarios").inner_text("#projection-record")
    assert "its last result" in record and "fed_calibrated" in record
