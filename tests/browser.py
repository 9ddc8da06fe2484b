"""Fixtures for headless Chromium."""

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


@pytest.fixture(scope="session")
def chromium():
    # The shell is the same browser without its windows, and takes a third less time.
    path = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    if not path:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("chromium is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@dataclass
class Tab:
    """A page that can reach only itself and this machine, and what went wrong in it."""

    page: object
    errors: list = field(default_factory=list)
    refused: list = field(default_factory=list)

    def guard(self, route):
        address = urlsplit(route.request.url)
        if address.hostname == "127.0.0.1" or (address.scheme == "file" and route.request.is_navigation_request()):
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
