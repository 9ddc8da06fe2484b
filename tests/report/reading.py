"""Reads the report's page, and the database behind it."""

import csv
import re
from pathlib import Path

from bankrisk_dagster.engine.publish.results import open_results

VIEWS = [
    "watch",
    "overview",
    "filers",
    "compare",
    "whatif",
    "scenarios",
    "ranking",
    "record",
    "studies",
    "papers",
    "issues",
]
DRAWN = "main:not([aria-busy]) #loading[hidden]"


def stored(out, sql, *parameters):
    with open_results(out / "bankrisk.duckdb") as results:
        return results.frame(sql, *parameters)


def settled(page):
    page.evaluate("() => new Promise(requestAnimationFrame)")
    page.locator(DRAWN).wait_for(state="attached")
    return page


def column(page, table, label):
    headings = (
        settled(page)
        .locator(f"{table} thead th")
        .evaluate_all("cells => cells.map(cell => cell.querySelector('span')?.textContent)")
    )
    return page.locator(f"{table} tbody td:nth-child({headings.index(label) + 1})").all_text_contents()


def numbers(cells):
    return [float(re.sub("[,%]", "", cell).replace("−", "-")) for cell in cells if not re.match("missing|–", cell)]


def traces(page, figure):
    settled(page).locator(f"{figure} .chart").scroll_into_view_if_needed()
    drawn = page.locator(f"{figure} .js-plotly-plot:has(.main-svg)").evaluate("chart => chart.data")
    return {trace["name"]: trace for trace in drawn if "name" in trace}


def points(trace):
    return {x: y for x, y in zip(trace["x"], trace["y"], strict=True) if x}


def downloaded(page, table):
    """The rows of a table's CSV file."""
    with settled(page).expect_download() as saving:
        page.locator(table).get_by_role("button", name="Download CSV").click()
    with Path(saving.value.path()).open(encoding="utf-8-sig", newline="") as file:
        headings, *rows = csv.reader(file)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def figures_in(rows, heading):
    return {row["Id"]: float(row[heading]) for row in rows if row[heading]}


def slips(page):
    """What JavaScript prints for a value that was not meant to be shown, and Markdown, also inside closed details."""
    text = page.locator("main").evaluate(
        "main => main.innerText + main.querySelector('.view:not([hidden])').textContent"
    )
    return re.findall(r"\b(?:NaN|undefined|null|Infinity|false)\b|\[object|`.*", text)


def overflows(page):
    return page.evaluate("() => document.documentElement.scrollWidth > innerWidth")
