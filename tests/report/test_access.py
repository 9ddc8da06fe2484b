"""The report on a phone, by keyboard, in the dark and in Firefox."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import required
from tests.report.reading import DRAWN, VIEWS, overflows, settled, slips, traces

AXE = Path(__file__).resolve().parents[2] / "node_modules" / "axe-core" / "axe.min.js"
FILLED = {"compare": "?banks=ICARUS,XANADU,91000023", "filers": "?min.roa=0&picked=ICARUS", "whatif": "?run=90"}
# A chart counts as one picture. Keep the matches few: axe compares every element with each of them.
SKIPPED = [".chart > *", ".view[hidden]"]
WITH_ALL_CHARTS = f"body:not(:has(#bank-view:not([hidden]) figure:not([hidden]) .chart:empty)) {DRAWN}"
ADDRESSES = [*(view + FILLED.get(view, "") for view in VIEWS), "bank/XANADU", "bank/91000014?all=yes"]


@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 390)])
def test_no_view_has_a_serious_fault_of_accessibility(visit, tab, ragged, scheme, width):
    axe = required(AXE.is_file() and AXE.read_text("utf-8"), "axe-core, which `make lint` brings,")
    tab.page.emulate_media(color_scheme=scheme)
    tab.page.set_viewport_size({"width": width, "height": 844})
    visit(ragged, "watch").evaluate(axe)
    faults = []
    for address in ADDRESSES:
        page = visit(ragged, address)
        assert not slips(page) and not overflows(page), address
        page.evaluate("""() => {
            for (const details of document.querySelectorAll("#stale, .view:not([hidden]) details")) details.open = true;
            document.querySelector(".view:not([hidden]) .caution")?.click();
        }""")
        page.fill("#find", "bank" if address == "issues" else "")
        found = page.evaluate(
            "async exclude => (await axe.run({ exclude }, { resultTypes: ['violations'] })).violations", SKIPPED
        )
        faults += [
            (address, one["id"], one["nodes"][0]["html"]) for one in found if one["impact"] in ("serious", "critical")
        ]
    assert faults == []


def test_dark_mode_reaches_the_charts(visit, ragged):
    page = visit(ragged, "overview")
    light = traces(page, "#system-srisk")["SRISK"]["line"]["color"]
    page.emulate_media(color_scheme="dark")
    expect(page.locator("body")).to_have_css("background-color", "rgb(16, 22, 28)")
    page.wait_for_function(
        "light => document.querySelector('#system-srisk .chart').data[0].line.color !== light", arg=light
    )


def test_on_a_phone_the_banners_are_small_and_a_reason_needs_no_swiping(visit, tab, ragged):
    tab.page.set_viewport_size({"width": 390, "height": 844})
    page = visit(ragged, "watch")
    expect(page.locator("#stale")).to_be_visible()
    assert page.locator("#watch-view h1").bounding_box()["y"] < 844 / 5
    assert page.locator("#watch-list .scroller").evaluate("table => table.scrollWidth <= table.clientWidth")
    page.get_by_role("button", name="Menu").click()
    page.get_by_role("link", name="All banks").click()
    expect(page.locator("#filers-view")).to_be_visible()
    expect(page.locator("#tabs")).to_be_hidden()


def test_a_caution_opens_by_keyboard_and_focus_is_never_lost(visit, ragged):
    page = visit(ragged, "bank/ICARUS")
    page.locator("#bank-summary .caution").first.press("Enter")
    expect(page.locator("#bank-summary .disclosed:visible")).to_have_count(1)

    visit(ragged, "filers").get_by_role("button", name="Show more").press("Enter")
    expect(page.locator("#filers-table tbody tr").nth(50)).to_be_focused()
    heading = page.locator("#filers-table").get_by_role("button", name="Return on assets")
    heading.press("Enter")
    expect(heading).to_be_focused()

    for view, name, text in [("ranking", "Market fall", "41%"), ("whatif", "All rates move by", "+25 bp")]:
        slider = visit(ragged, view).get_by_role("slider", name=name)
        slider.press("ArrowRight")
        settled(page)
        expect(slider).to_have_attribute("aria-valuetext", text)
        expect(slider).to_be_focused()


def test_firefox_draws_every_view_as_chromium_does(visit, tab, firefox, ragged, tight):
    summary = """
        const view = document.querySelector(".view:not([hidden])");
        const texts = (selector) => [...view.querySelectorAll(selector)].map((node) => node.textContent);
        const charts = texts(".chart:not([hidden]) .main-svg .trace").length;
        return [document.getElementById("notices").textContent, texts("h1, td, .findings li"), charts];"""
    firefox.timeout.implicit = 600
    # The last is of a quarter that only a side file has.
    for out, address in [*((ragged, address) for address in ADDRESSES[:-1]), (tight, "filers?date=2001-12-31")]:
        firefox.navigate(f"{(out / 'report.html').as_uri()}#{address}")
        visit(out, address).locator(WITH_ALL_CHARTS).wait_for(state="attached")
        expected = tab.page.evaluate(f"() => {{ {summary} }}")
        firefox.find_element("css selector", WITH_ALL_CHARTS)
        assert firefox.execute_script(summary) == expected and expected[0] == "", address
