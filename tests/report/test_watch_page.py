import pytest
from playwright.sync_api import expect

from tests.report.reading import points, settled, traces


@pytest.mark.parametrize("folder", ["demo_published", "real_published"])
def test_the_list_opens_the_report_filters_by_size_and_leads_to_each_banks_history(request, tab, visit, folder):
    out, page = request.getfixturevalue(folder), tab.page
    page.goto((out / "report.html").as_uri())
    expect(page.locator("#watch-view")).to_be_visible()
    page.select_option("#watch-quarter", "2022-12-31")
    rows = page.locator("#watch-list tbody tr")
    links, count = (
        settled(page).locator("#watch-list tbody a").evaluate_all("links => links.map(link => link.hash)"),
        rows.count(),
    )
    assert len(links) == count > 3
    by_size = []
    for label in ("Over $10bn", "$1bn to $10bn", "Under $1bn"):
        page.select_option("#watch-size", label=label)
        by_size.append(rows.count())
    assert sum(by_size) == count > max(by_size)
    for link in links[:: max(count // 3, 1)]:
        visit(out, link.removeprefix("#"))
        assert len(points(traces(page, "#measure-probability")["This bank"])) > 1, link
