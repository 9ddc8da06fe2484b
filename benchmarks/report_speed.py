"""How fast the report answers in Chromium, beside the last release's report on the same data."""

import shutil
import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks.against_release import data_for_both, installed_release
from benchmarks.processes import ROOT, run, warm_up
from benchmarks.reporting import Scoreboard

_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]
_OPENINGS = 5
_MOST_MILLISECONDS = 200
# Each view with other shocks already on, one of its sliders, and the values that it is moved to.
_SLIDERS = {
    "what-if, rates": ("whatif?cre=10&run=25", "shock-rates", range(25, 501, 25)),
    "what-if, run": ("whatif?cre=10&rates=200", "shock-run", range(5, 101, 5)),
    "SRISK ranking, fall": ("ranking", "fall", range(20, 80, 3)),
}
_PAINTED = "await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));"
_MOVE = f"""async ([id, value]) => {{
    const [slider, start] = [document.getElementById(id), performance.now()];
    slider.value = value;
    slider.dispatchEvent(new Event("input", {{ bubbles: true }}));
    do {{ {_PAINTED} }} while (document.querySelector("main[aria-busy]"));
    return performance.now() - start;
}}"""


def in_a_browser(data: Path, board: Scoreboard) -> None:
    with installed_release() as release, tempfile.TemporaryDirectory() as folder:
        warm_up()
        source, pages = data_for_both(Path(folder, "data")), {}
        for name, code in {"release": release, "today": ROOT}.items():
            board.note(f"the whole run, {name}", str(run(source, Path(folder, name), code)))
            pages[name] = Path(folder, name, "report.html")
        measure(pages["release"], pages["today"], board)


def measure(theirs: Path, ours: Path, board: Scoreboard) -> None:
    side_files = sum(path.stat().st_size for path in ours.with_name("report_files").iterdir())
    board.at_most("report.html, MB", ours.stat().st_size / 1e6, 15)
    board.note("the files beside it", f"{side_files / 1e6:.0f} MB")
    with sync_playwright() as playwright:
        program = shutil.which("chromium-headless-shell") or shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=program, args=_OFFLINE)
        turns = [[_first_view(browser, page) for page in (theirs, ours)] for _ in range(_OPENINGS)]
        release, today = map(statistics.median, zip(*turns, strict=True))
        board.note("first view, release and today", f"{release:,.0f} ms and {today:,.0f} ms")
        board.at_most("first view over the release's", today / release, 1)
        for name, (address, slider, values) in _SLIDERS.items():
            with browser.new_page() as page:
                page.goto(f"{ours.as_uri()}#{address}")
                page.locator("main:not([aria-busy]) .view:visible tbody tr").first.wait_for()
                times = [page.evaluate(_MOVE, [slider, value]) for value in values]
            board.note(f"{name}, median", f"{statistics.median(times):.0f} ms")
            board.at_most(f"{name}, slowest of {len(times)} moves, ms", max(times), _MOST_MILLISECONDS)


def _first_view(browser: Browser, report: Path) -> float:
    """Milliseconds from opening the file until the watch list is painted."""
    with browser.new_page() as page:
        page.goto(report.as_uri(), wait_until="commit")
        page.wait_for_function("() => document.querySelector('#watch-list tbody tr')")
        return float(page.evaluate(f"async () => {{ {_PAINTED} return performance.now(); }}"))
