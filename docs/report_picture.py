"""Remakes the README's picture: `bankrisk run`, then `python docs/report_picture.py out/report.html`."""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]


def main(report: Path) -> None:
    with sync_playwright() as playwright:
        path = shutil.which("chromium-headless-shell") or shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=path, args=_OFFLINE)
        page = browser.new_page(viewport={"width": 1240, "height": 822}, device_scale_factor=1.25)
        page.goto(report.resolve().as_uri())
        page.locator("#watch-list tbody tr").first.wait_for()
        if not page.locator(".fictional").count():
            sys.exit(f"{report}: not made from the demo data")
        page.screenshot(path=Path(__file__).with_name("report.png"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
