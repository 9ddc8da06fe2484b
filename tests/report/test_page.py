"""The report as a reader uses it, in headless Chromium."""

import re
import shutil
from itertools import pairwise

import duckdb
import pandas as pd
import pytest
from playwright.sync_api import expect

from bankrisk_dagster.present.report.page import write_report
from tests.report.reading import VIEWS, column, numbers, overflows, points, settled, slips, stored, traces


def joined_days(trace):
    return [(pd.Timestamp(b) - pd.Timestamp(a)).days for a, b in pairwise(trace["x"]) if a and b]


def test_every_figure_of_the_demo_is_drawn_with_a_unit_and_a_reading_and_fits_a_phone(visit, tab, demo_published):
    tab.page.set_viewport_size({"width": 375, "height": 700})
    for view in VIEWS:
        choices = {"compare": "?banks=ICARUS,XANADU", "scenarios": "?scenario=severely_adverse_2023"}
        page = visit(demo_published, view + choices.get(view, ""))
        expect(page.locator(".fictional")).to_contain_text("FICTIONAL")
        figures = page.locator(f"#{view}-view figure:not(#changes, #watch-others, #filers-failed)").all()
        assert figures
        for figure in figures:
            assert figure.locator(".main-svg .trace, tbody tr, .leaders li").count(), figure.get_attribute("id")
            assert figure.locator(".unit").inner_text()
            assert figure.locator("figcaption").inner_text()
        assert not slips(page), view
        assert not overflows(page), view
    assert not overflows(visit(demo_published, "bank/ICARUS"))


def test_the_overview_draws_the_stored_totals(visit, demo_published):
    page = visit(demo_published)
    totals = stored(demo_published, "SELECT date::VARCHAR AS day, srisk / 1000 AS srisk FROM srisk_system ORDER BY 1")
    assert points(traces(page, "#system-srisk")["SRISK"]) == pytest.approx(dict(totals.values), rel=1e-5)
    expect(page.locator("#system-srisk .as-of")).to_contain_text(totals.day.iloc[-1])
    zones = stored(demo_published, "SELECT report_date::VARCHAR AS day FROM csi_system WHERE zone = 'orange'")
    orange = traces(page, "#system-csi")["Orange"]
    assert orange["x"] == sorted(zones.day)
    assert set(orange["marker"]["symbol"]) == {"diamond"}
    inflation = traces(page, "#system-inflation")
    net = inflation.pop("Net")["y"]
    assert [sum(parts) for parts in zip(*(bars["y"] for bars in inflation.values()), strict=True)] == pytest.approx(
        net, abs=1e-5
    )


def test_the_ranking_searches_and_sorts(visit, demo_published):
    page = visit(demo_published, "ranking")
    firms = stored(demo_published, "FROM srisk QUALIFY date = max(date) OVER () ORDER BY srisk DESC NULLS LAST, ticker")
    names = page.locator("#ranking-table tbody a")
    expect(names).to_have_text(list(firms.name))

    for expected in (firms.sort_values("debt", ascending=False), firms.sort_values("debt")):
        page.get_by_role("button", name="Debt").click()
        assert numbers(column(page, "#ranking-table", "Debt")) == pytest.approx(list(expected.debt.dropna()), abs=0.5)

    for query in ("icarus fin", "92000008"):
        page.fill("#ranking-search", query)
        expect(names).to_have_text(["Icarus Financial Group"])
    assert numbers(column(page, "#ranking-table", "Rank")) == list(firms.srisk_rank[firms.ticker == "ICARUS"])
    page.fill("#ranking-search", "no such firm")
    expect(page.locator("#ranking-table")).to_contain_text("Nothing here matches")


def test_a_bank_is_found_and_shows_its_history_peers_and_inputs(visit, demo_published):
    page = visit(demo_published, "issues")
    page.fill("#find", "icarus")
    page.keyboard.press("Enter")
    settled(page)
    expect(page.locator("#bank-name")).to_have_text("Icarus Financial Group")
    assert page.url.endswith("#bank/ICARUS")
    expect(page.locator("#bank-findings")).to_contain_text("Unrealized securities losses")
    expect(page.locator(".measures figure:not(:has(.main-svg .trace))")).to_have_count(0)

    expect(page.locator("#bank-summary")).to_contain_text("quartile")
    expect(page.locator("#bank-summary")).not_to_contain_text("quarter")

    page.select_option("#bank-years", label="All")
    history = stored(
        demo_published,
        """SELECT report_date::VARCHAR AS day, own.liquidity_risk AS own, median(peer.liquidity_risk) AS peers
        FROM scorecard AS own JOIN scorecard AS peer USING (basis, report_date, size_class)
        WHERE own.rssd_id = 92000008 AND basis = 'y9c' GROUP BY ALL ORDER BY day""",
    )
    drawn = traces(page, "#measure-liquidity_risk")
    assert points(drawn["Y-9C"]) == pytest.approx(dict(zip(history.day, history.own, strict=True)), rel=1e-5)
    assert points(drawn["Peer median"])[history.day.iloc[-1]] == pytest.approx(history.peers.iloc[-1], rel=1e-5)

    page.get_by_role("button", name="SRISK", exact=True).click()
    shown = {
        row.locator("code").inner_text(): row.locator(".number").inner_text().split("\n")[0]
        for row in page.locator("#measure-srisk .workings tr").all()
    }
    k, debt, lrmes, cap, srisk = numbers(shown[name] for name in ("k", "debt", "lrmes", "market_cap", "srisk"))
    assert k * debt - (1 - k) * (1 - lrmes) * cap == pytest.approx(srisk, rel=1e-5)

    expect(page.locator("#measure-srisk pre").last).to_have_text(
        re.compile(r"^bankrisk explain ICARUS srisk --date 20")
    )
    assert not slips(page)

    page.go_back()
    page.go_back()
    expect(page.locator("#issues-view")).to_be_visible()
    expect(visit(demo_published, "bank/92000001").locator("#bank-name")).to_have_text("Atlantis Financial Group")
    expect(visit(demo_published, "bank/%E0nobody").locator("#bank-name")).to_have_text("No such bank")
    expect(visit(demo_published, "bank/HUMPTY").locator("#bank-findings")).to_contain_text("Its figures end on")


def test_zones_are_named_in_words(visit, demo_published):
    page = visit(demo_published, "filers?basis=y9c")
    page.get_by_role("button", name="CSI zone", exact=True).click()
    zones = [cell.split()[-1] for cell in column(page, "#filers-table", "CSI zone")]
    assert list(dict.fromkeys(zones)) == ["Red", "Orange", "Green"]


def test_missing_figures_give_their_reason_and_lines_stop_at_gaps(visit, small):
    out, _ = small
    page = visit(out, "ranking")
    expect(page.locator(".fictional")).to_have_count(0)
    assert column(page, "#ranking-table", "SRISK")[-1] == "missing: no current balance sheet"
    expect(visit(out, "bank/CAMELOT").locator("#bank-summary tbody tr").first).to_contain_text("no current balance")

    line = traces(visit(out, "bank/LAPUTA"), "#measure-liquidity_risk")["Y-9C"]
    assert {day[:4] for day in points(line)} == {"2021", "2023"}
    assert max(joined_days(line)) <= 92


def test_a_name_stays_text(visit, small, hostile_name):
    out, _ = small
    for view, place in [("overview", ".leaders"), ("ranking", "#ranking-table"), ("bank/ATLANTIS", "#bank-name")]:
        expect(visit(out, view).locator(place)).to_contain_text(hostile_name)
    page = visit(out, "filers")
    page.fill("#find", "onerror")
    expect(page.locator("#found")).to_contain_text(hostile_name)
    expect(page.locator("img, a[href=x]")).to_have_count(0)


def test_an_exercises_name_stays_text_in_a_chart(visit, demo_published, hostile_name, tmp_path):
    database = shutil.copy(demo_published / "bankrisk.duckdb", tmp_path / "renamed.duckdb")
    with duckdb.connect(database) as connection:
        connection.execute("UPDATE stress_test_comparison SET exercise = ? || exercise", [hostile_name])
    write_report(database, tmp_path / "report.html")
    page = visit(tmp_path, "studies")
    expect(page.locator("#stress-ranks .ytick").first).to_contain_text(hostile_name)
    expect(page.locator("img, svg a")).to_have_count(0)


@pytest.mark.parametrize(
    ("folder", "bank", "drawn"),
    [
        ("only_call_reports", "91000018", {"system-csi", "system-liquidity", "system-unrealized", "system-zones"}),
        ("only_prices", "ICARUS", set()),
        ("nothing", "ICARUS", set()),
    ],
)
def test_any_part_of_the_data_may_be_absent(visit, request, folder, bank, drawn):
    out, _ = request.getfixturevalue(folder)
    for view in [*VIEWS, f"bank/{bank}"]:
        assert not slips(visit(out, view)), view
    page = visit(out, f"bank/{bank}")
    expect(page.locator(".measures .main-svg").first).to_have_count(int(folder != "nothing"))
    figures = visit(out).locator("#overview-view figure").all()
    shown = {figure.get_attribute("id") for figure in figures if "it needs" not in figure.inner_text()}
    assert shown == drawn


def test_the_real_report_is_small_and_does_not_hide_changes_of_coverage(visit, real_published):
    assert (real_published / "report.html").stat().st_size < 15e6
    page = visit(real_published)
    totals = traces(page, "#system-srisk")["SRISK"]["x"]
    # Filings bring in some 170 banks in November 2018.
    assert totals[totals.index("2018-10-31") + 1] is None
    assert totals[totals.index("2008-03-31") + 1] == "2008-04-30"
    expect(page.locator("#coverage li", has_text="2020-01-31")).to_contain_text("FNMA")
    assert max(joined_days(traces(page, "#system-liquidity")["Banking groups (Call Reports summed)"])) <= 92

    page = visit(real_published, "bank/SIVB")
    expect(page.locator("#bank-summary tr", has_text="loss if rates rise by a point")).to_contain_text("2022 Q4older")
    expect(visit(real_published, "bank/SIVB").locator("#bank-findings")).to_contain_text("101% of Tier 1")
    expect(visit(real_published, "bank/IBOC").locator("#bank-cautions")).to_contain_text("treasury shares")
    row = visit(real_published, "ranking").locator("#ranking-table tr", has_text="IBOC")
    expect(row.locator(".srisk .caution")).to_have_attribute("title", re.compile("treasury shares"))
    for view in VIEWS:
        assert not slips(visit(real_published, view)), view


def test_the_ranking_offers_only_dates_with_a_figure_and_the_watch_list_every_quarter(visit, ragged):
    def offered(view, menu):
        return visit(ragged, view).locator(f"{menu} option").evaluate_all("all => all.map(option => option.value)")

    dates = stored(ragged, "SELECT date::VARCHAR AS day, count(srisk) AS firms FROM srisk GROUP BY 1 ORDER BY 1 DESC")
    assert offered("ranking", "#ranking-date") == list(dates.day[dates.firms > 0]) != list(dates.day)
    quarters = stored(ragged, "SELECT DISTINCT report_date::VARCHAR AS day FROM watch_coverage ORDER BY 1 DESC").day
    assert offered("watch", "#watch-quarter") == list(quarters) and len(quarters) > 50


def test_the_track_record_opens_with_conclusions_that_follow_one_rule(visit, real_published):
    record = stored(
        real_published, "SELECT *, abs(if(failures IS NULL, score, 2 * score - 1)) AS lead FROM track_record"
    )
    assert record.lead[record.rating == "little help"].max() < record.lead[record.rating != "little help"].min()
    page = visit(real_published, "record")
    assert page.locator("#record-view figure").first.get_attribute("id") == "conclusions"
    assert sorted(page.locator("#conclusions td strong").all_text_contents()) == sorted(set(record.measure))
    _, good, missed, _, unclear = (
        page.locator("#conclusions tr", has_text="Failure risk").locator("td").all_text_contents()
    )
    assert "2008 (323 of 8,733 failed)" in good and "2023 (211 banks)" in missed and "2008 (9 of 119 failed)" in unclear
    expect(page.locator("#conclusions tr", has_text="Deterioration")).to_contain_text(
        "since 2013 (7,636 bank-years, losses at 7.6% of the marked, 1.8% of all)"
    )


def test_research_and_stress_tests_each_have_one_tab(visit, ragged):
    page = visit(ragged, "watch")
    assert not {"Studies", "Papers"} & set(page.locator("#tabs a").all_text_contents())
    for tab, link, view in [("Research", "Papers", "papers"), ("Stress tests", "Scenarios", "scenarios")]:
        page.get_by_role("link", name=tab).click()
        page.get_by_role("link", name=link, exact=True).click()
        expect(page.locator(f"#{view}-view")).to_be_visible()
        expect(page.locator("#tabs [aria-current=page]")).to_have_text(tab)


def test_a_report_warns_once_it_has_grown_old(visit, tab, small):
    page, banner = tab.page, tab.page.locator("#stale")
    (last,) = stored(small[0], "SELECT max(date) AS day FROM firm_dates").day
    page.clock.set_fixed_time(last + pd.Timedelta(days=2))
    expect(visit(small[0], "watch").locator("#stale li", has_text="prices end on")).to_have_attribute("hidden", "")
    page.clock.set_fixed_time(last + pd.Timedelta(days=400))
    page.reload()
    banner.locator("summary").click()
    assert f"prices end on {last:%Y-%m-%d}" in banner.inner_text() and "Y-9C files end on" in banner.inner_text()
