"""The package works away from the checkout, however it was installed."""

import shutil
from pathlib import Path

import pytest
from filelock import FileLock

from bankrisk_dagster.locations import DEMO_DIR, Locations

ROOT = Path(__file__).resolve().parents[2]


def assert_runs_from_an_empty_folder(installed, demo_published):
    out = installed.folder / "out"
    # Parsed files and tables are keyed by content, so those of the demo save this test from repeating them.
    with FileLock(Locations(DEMO_DIR, demo_published).lock):
        for part in ("cache", "work"):
            shutil.copytree(demo_published / part, out / part)
    assert str(out / "report.html") in installed.call("bankrisk", "run")
    assert (out / "report.html").stat().st_size > 100_000
    folder = installed.call("python", "-c", "from bankrisk_dagster.locations import DEMO_DIR; print(DEMO_DIR)")
    assert folder.startswith(str(installed.packages.resolve()))


def test_a_wheel_runs_from_an_empty_folder(wheel, demo_published):
    assert_runs_from_an_empty_folder(wheel, demo_published)


def test_an_install_from_git_is_that_wheel_or_runs_and_serves_too(install, wheel, serve, demo_published):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    committed = install(f"git+{ROOT.as_uri()}")
    assert Path("bankrisk_dagster/cli.py") in committed.files
    if committed.files != wheel.files:
        assert_runs_from_an_empty_folder(committed, demo_published)
        with serve(committed) as server:
            assert {"srisk", "report_html"} <= server.asset_names()
