"""One wheel, installed away from the checkout, and one `bankrisk ui` from it, since a server is slow to start."""

import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import dagster as dg
import httpx
import pytest

from bankrisk_dagster.locations import Locations

ROOT = Path(__file__).resolve().parents[2]
SETTINGS = """
curves.start = 2022-01-01
market = { frequency = "quarterly", start = 2023-12-01 }
operations = { automate = true, sensor_interval_seconds = 5, market_schedule = "* * * * *" }
"""
# The daemon only has to queue its own runs. A run from a click has neither tag, and goes ahead.
INSTANCE = """
telemetry: {enabled: false}
nux: {enabled: false}
run_queue:
  tag_concurrency_limits: [{key: dagster/schedule_name, limit: 0}, {key: dagster/sensor_name, limit: 0}]
"""


def call(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False, **options)
    assert result.returncode == 0, result.stderr[-3000:]
    return result.stdout


class Install:
    """The package in an environment of its own, and an empty folder in which to use it."""

    def __init__(self, target, folder):
        self.folder, self._programs = folder / "empty", folder / "environment" / "bin"
        self.folder.mkdir()
        self._variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        call(sys.executable, "-m", "venv", "--without-pip", self._programs.parent)
        (self.packages,) = self._programs.parent.glob("lib/*/site-packages")
        # The dependencies are borrowed from this environment; the checkout is not on the path.
        (self.packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
        offline = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", "--no-compile"]
        self.call("python", "-m", "pip", "install", *offline, target)
        installed = [path for path in self.packages.glob("bankrisk_dagster/**/*") if path.is_file()]
        installed += self.packages.glob("*.dist-info/entry_points.txt")
        self.files = {path.relative_to(self.packages): path.read_bytes() for path in installed}
        # Kernels and lineage are keyed by content, so those of the checkout save working them out again.
        for compiled in (ROOT / "bankrisk_dagster").rglob("__pycache__/*"):
            if compiled.suffix != ".pyc":
                (self.packages / compiled.parent.relative_to(ROOT)).mkdir(parents=True, exist_ok=True)
                with suppress(FileNotFoundError):  # another test's unfinished file
                    shutil.copy(compiled, self.packages / compiled.relative_to(ROOT))

    def call(self, program, *arguments):
        return call(self._programs / program, *arguments, cwd=self.folder, env=self._variables)

    def start(self, log, *arguments, **variables):
        command, environment = [self._programs / "bankrisk", *map(str, arguments)], self._variables | variables
        return subprocess.Popen(command, cwd=self.folder, env=environment, stdout=log, stderr=log)


@dataclass
class Server:
    address: str
    process: subprocess.Popen
    log: Path
    locations: Locations
    instance: dg.DagsterInstance

    def wait_for(self, find):
        while not (found := find()):
            assert self.process.poll() is None, self.log.read_text()[-3000:]
            self._stop_schedule_after_a_tick()
            time.sleep(1)
        return found

    def asset_names(self):
        query = {"query": "{ assetNodes { assetKey { path } } }"}
        with suppress(httpx.TransportError):
            answer = httpx.post(f"{self.address}/graphql", json=query, trust_env=False, timeout=None).json()
            return {node["assetKey"]["path"][0] for node in answer["data"]["assetNodes"]}
        return set()

    def runs(self, *statuses, **tags):
        """The newest first."""
        tags = {f"dagster/{name}": value for name, value in tags.items()}
        return self.instance.get_runs(dg.RunsFilter(statuses=statuses, tags=tags))

    def _stop_schedule_after_a_tick(self):
        """Each further one would take seconds from the other tests."""
        if self.runs(schedule_name="after_the_close"):
            for state in self.instance.all_instigator_state():
                if state.instigator_name == "after_the_close" and state.is_running:
                    self.instance.update_instigator_state(state.with_status(type(state.status).STOPPED))


@pytest.fixture(scope="package")
def install(tmp_path_factory):
    return lambda target: Install(target, tmp_path_factory.mktemp("install"))


@pytest.fixture(scope="package")
def wheel(install, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    return install(next(folder.glob("*.whl")))


@pytest.fixture(scope="package")
def serve(cut_demo, tmp_path_factory, stop_process):
    """`with serve(install) as server` runs `bankrisk ui` on a slice of the demo."""

    @contextmanager
    def serving(installed):
        data = cut_demo("y9c/BHCF2023*", "call/*12312023*", "rates/*treasury*", "firms.csv", "prices/[AIs]*")
        home = tmp_path_factory.mktemp("home")
        locations, log = Locations(data, tmp_path_factory.mktemp("out"), home / "settings.toml"), home / "server.log"
        locations.config.write_text(SETTINGS)
        (home / "dagster.yaml").write_text(INSTANCE)
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        options = ["--port", port, "--data", data, "--out", locations.out, "--config", locations.config]
        with dg.DagsterInstance.from_config(str(home)) as instance, log.open("w") as output:
            process = installed.start(output, "ui", *options, DAGSTER_HOME=str(home))
            try:
                server = Server(f"http://127.0.0.1:{port}", process, log, locations, instance)
                server.wait_for(server.asset_names)
                yield server
            finally:
                stop_process(process)

    return serving


@pytest.fixture(scope="package")
def server(serve, wheel):
    with serve(wheel) as running:
        yield running
