"""The package works away from the checkout, however it was installed."""

import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
from contextlib import suppress
from pathlib import Path

import httpx
import pytest
from filelock import FileLock

from bankrisk_dagster.locations import DEMO_DIR, Locations

ROOT = Path(__file__).resolve().parents[1]


def call(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False, **options)
    assert result.returncode == 0, result.stderr[-3000:]
    return result.stdout


def asset_names(port, server):
    query = {"query": "{ assetNodes { assetKey { path } } }"}
    while server.poll() is None:
        with suppress(httpx.TransportError):
            nodes = httpx.post(f"http://127.0.0.1:{port}/graphql", json=query, trust_env=False, timeout=None).json()
            if names := {node["assetKey"]["path"][0] for node in nodes["data"]["assetNodes"]}:
                return names
        time.sleep(1)
    return set()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_runs_and_serves_from_an_empty_folder(source, tmp_path, demo_published, stop_process):
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    environment, empty = tmp_path / "environment", tmp_path / "empty"
    call(sys.executable, "-m", "venv", "--without-pip", environment)
    python, bankrisk = environment / "bin" / "python", environment / "bin" / "bankrisk"
    # The dependencies are borrowed from this environment; the checkout is not on the path.
    packages = Path(call(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    if source == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    target = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}"
    call(
        python, "-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", target
    )

    # Kernels, parsed files and tables are keyed by content, so those of the demo save this test from repeating them.
    for compiled in (ROOT / "bankrisk_dagster").rglob("__pycache__/*"):
        if compiled.suffix in (".nbi", ".nbc", ".json"):
            shutil.copy(compiled, packages / compiled.relative_to(ROOT))
    with FileLock(Locations(DEMO_DIR, demo_published).lock):
        for part in ("cache", "work"):
            shutil.copytree(demo_published / part, empty / "out" / part)
    options = {"cwd": empty, "env": {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}}
    assert str(empty / "out" / "report.html") in call(bankrisk, "run", **options)
    assert (empty / "out" / "report.html").stat().st_size > 100_000
    folder = call(python, "-c", "from bankrisk_dagster.locations import DEMO_DIR; print(DEMO_DIR)", **options)
    assert folder.startswith(str(packages.resolve()))

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with (tmp_path / "log").open("w") as log:
        server = subprocess.Popen([bankrisk, "ui", "--port", str(port)], stdout=log, stderr=log, **options)
        try:
            assert {"srisk", "report_html"} <= asset_names(port, server), (tmp_path / "log").read_text()
        finally:
            stop_process(server)
