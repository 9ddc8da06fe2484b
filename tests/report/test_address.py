"""The address holds the view, and the search box leads to any bank."""

import re

import pytest
from playwright.sync_api import expect

from bankrisk_dagster.engine.publish.results import open_results
from bankrisk_dagster.present.banks import find_bank
from tests.report.reading import settled

# For each view, a value for some of its controls, and a heading to sort by.
CHOICES = {
    "ranking": ({"date": "2023-03-31", "k": "12", "fall": "55", "search": "bank"}, "Debt"),
    "watch": ({"date": "2009-12-31", "size": "0-1000"}, "Bank"),
    "filers": ({"basis": "y9c", "date": "2022-06-30", "list": "peers"}, "Return on assets"),
    "whatif": ({"rates": "-100", "run": "30", "threshold": "7.5", "size": "10000-"}, "Assets"),
    "bank/XANADU": ({"peers": "peers", "date": "2022-12-31", "years": "2", "ratio": "roe"}, None),
    "record": ({"failure-backtest": "2010"}, None),
}


def figures(page):
    """The view's tables, and what its controls are set to."""
    parts = settled(page).locator(".view:visible :is(.scroller, [name]):visible")
    return parts.evaluate_all("parts => parts.map(part => part.value ?? part.innerText)")


@pytest.mark.parametrize("view", CHOICES)
def test_reload_back_and_a_shared_link_show_the_same(visit, open_tab, ragged, view):
    page, (choices, heading) = visit(ragged, view), CHOICES[view]
    steps = [figures(page)]
    for name, value in choices.items():
        control = page.locator(f".view:visible [name='{name}']")
        control.select_option(value) if control.evaluate("node => node.tagName") == "SELECT" else control.fill(value)
        expect(page).to_have_url(re.compile(f"{name}={value}"))
    steps.append(figures(page))
    if heading:
        page.locator(".view:visible thead").get_by_role("button", name=heading).first.click()
    last = figures(page)
    assert last != steps[0] and (last != steps[1]) == bool(heading)
    with open_tab() as other:
        other.page.goto(page.url)
        assert figures(other.page) == last
    page.get_by_role("link", name="Data issues").click()
    page.go_back()
    assert figures(page) == last
    page.reload()
    assert figures(page) == last
    while "?" in page.url:
        page.go_back()
    assert figures(page) == steps[0]


@pytest.mark.parametrize(
    ("address", "refused"),
    [
        ("ranking?date=2031-12-31", "2031-12-31"),
        ("ranking?k=lots&sort=Height", "lots"),
        ("whatif?rates=900", "900"),
        ("whatif?scenario=plague", "plague"),
        ("filers?columns=roa,height&min.luck=1", "height"),
        ("bank/ICARUS?peers=friends&date=soon", "friends"),
        ("compare?banks=ICARUS,NOBODY", "NOBODY"),
    ],
)
def test_a_choice_that_cannot_be_followed_is_named(visit, ragged, address, refused):
    assert f"“{refused}”" in visit(ragged, address).inner_text("#notices")
    assert visit(ragged, address.partition("?")[0]).inner_text("#notices") == ""


QUERIES = {
    "ragged": "icarus; RSSD 92000008; cert-8000063; CERT 9000009; 091000023; looking glass state bank nowhere",
    "recent_published": """RSSD 1039502; CERT-628; jpm; US Bank; u.s. bancorp; M&T Bank; Silicon Valley Bank; citibank;
        wells fargo; Bank of Hawaii; The Bank of New York Mellon; first republic bank; pinnacle bank nashville""",
}


@pytest.mark.parametrize("folder", QUERIES)
def test_the_first_result_is_the_bank_that_show_finds(visit, request, folder):
    out = request.getfixturevalue(folder)
    page = visit(out, "issues")
    with open_results(out / "bankrisk.duckdb") as results:
        for query in QUERIES[folder].split(";"):
            bank = find_bank(results, query)
            page.fill("#find", query)
            code, *facts = page.locator("#found small").first.inner_text().split(" · ")
            assert code in (bank.ticker, f"RSSD {bank.rssd_id}", bank.id) and (facts[0] == "holder") == (
                bank.kind == "holder"
            ), query
            assert (bank.place in facts or not bank.place) and any("in assets" in fact for fact in facts), query


def test_the_keyboard_reaches_more_results(visit, ragged):
    page = visit(ragged, "watch")
    page.fill("#find", "imaginary bank")
    options = page.locator("#found [role=option]")
    expect(options.last).to_contain_text("More results")
    page.keyboard.press("ArrowUp")
    page.keyboard.press("Enter")
    expect(options).to_have_count(33)
    ninth = options.nth(8).evaluate("option => option.firstChild.data")
    page.keyboard.press("Enter")
    expect(page.locator("#bank-name")).to_have_text(ninth)
    expect(page.locator("#bank-name")).to_be_focused()
