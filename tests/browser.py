"""Fixtures for headless Chromium and Firefox."""

import os
import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync"]

expect.set_options(timeout=600_000)


def required(found, what):
    if not found:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{what} is not installed")
    return found


@pytest.fixture(scope="session")
def chromium():
    # The shell is the same browser without its windows, and takes a third less time.
    path = required(shutil.which("chromium-headless-shell") or shutil.which("chromium"), "chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def firefox(tmp_path):
    """Playwright drives only its own build of Firefox, so this is Mozilla's driver."""
    from marionette_driver.marionette import Marionette

    path = required(shutil.which("firefox-esr") or shutil.which("firefox"), "firefox")
    offline = {"network.dns.disabled": True}
    log = str(tmp_path / "firefox.log")
    browser = Marionette(bin=path, headless=True, port=0, prefs=offline, gecko_log=log, startup_timeout=600)
    browser.start_session()
    yield browser
    browser.quit(in_app=False)
    browser.cleanup()


@dataclass
class Tab:
    """A page that can reach only itself, its side files and this machine, and what went wrong in it."""

    page: object
    errors: list = field(default_factory=list)
    refused: list = field(default_factory=list)

    def guard(self, route):
        address = urlsplit(route.request.url)
        is_own_file = route.request.is_navigation_request() or "/report_files/" in address.path
        if address.hostname == "127.0.0.1" or (address.scheme == "file" and is_own_file):
            route.continue_()
        else:
            self.refused.append(route.request.url)
            route.abort()


@pytest.fixture(scope="session")
def open_tab(chromium):
    @contextmanager
    def opening():
        with chromium.new_context(viewport={"width": 1280, "height": 800}, service_workers="block") as context:
            context.set_default_timeout(600_000)
            opened = Tab(context.new_page())
            context.route("**/*", opened.guard)
            opened.page.on("pageerror", lambda error: opened.errors.append(error.stack))
            opened.page.on("console", lambda message: message.type == "error" and opened.errors.append(message.text))
            yield opened

    return opening


@pytest.fixture
def tab(open_tab):
    with open_tab() as opened:
        yield opened
