"""One wheel, installed away from the checkout, and one `bankrisk ui` from it, since a server is slow to start."""

import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path

import dagster as dg
import httpx
import pytest

from bankrisk_dagster.locations import Locations

ROOT = Path(__file__).resolve().parents[2]
SETTINGS = """
curves.start = 2022-01-01
market = { frequency = "quarterly", start = 2023-12-01 }
operations = { sensor_interval_seconds = 2, market_schedule = "* * * * *" }
"""
# A schedule's run only has to be queued.
INSTANCE = """
telemetry: {enabled: false}
nux: {enabled: false}
run_queue:
  dequeue_interval_seconds: 1
  tag_concurrency_limits: [{key: dagster/schedule_name, limit: 0}]
"""
ASSETS = """
import dagster as dg
import pandas as pd

@dg.asset
def my_firms(firms: pd.DataFrame) -> pd.DataFrame:
    return firms[["ticker", "name"]]
"""
FILES = ["y9c/BHCF20230331*", "y9c/BHCF20230930*", "y9c/BHCF20231231*", "call/*12312023*", "rates/*treasury*"]
FILES += ["firms.csv", "prices/[AIs]*"]
REPOSITORY = {"repositoryLocationName": "bankrisk_dagster.definitions", "repositoryName": "__repository__"}
LAUNCH = """mutation($run: ExecutionParams!) { launchRun(executionParams: $run) {
    ... on LaunchRunSuccess { run { id } } ... on PythonError { message } __typename } }"""


def call(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False, **options)
    assert result.returncode == 0, result.stderr[-3000:]
    return result.stdout


class Install:
    """The package in an environment of its own, and an empty folder in which to use it."""

    def __init__(self, target, folder):
        self.folder, self._programs = folder / "empty", folder / "environment" / "bin"
        self.folder.mkdir()
        self._variables = {
            name: value for name, value in os.environ.items() if name != "PYTHONPATH" and "proxy" not in name.lower()
        }
        call(sys.executable, "-m", "venv", "--without-pip", self._programs.parent)
        (self.packages,) = self._programs.parent.glob("lib/*/site-packages")
        # The dependencies are borrowed from this environment; the checkout is not on the path.
        (self.packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
        offline = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", "--no-compile"]
        self.call("python", "-m", "pip", "install", *offline, target)
        installed = [path for path in self.packages.glob("bankrisk_dagster/**/*") if path.is_file()]
        installed += self.packages.glob("*.dist-info/entry_points.txt")
        self.files = {path.relative_to(self.packages): path.read_bytes() for path in installed}
        # Kernels are keyed by content, so those of the checkout save compiling them again.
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


class Server:
    """`bankrisk ui`, and what a user can do in it."""

    def __init__(self, installed, locations, instance, stop_process):
        self.locations, self.instance, self._installed, self._stop_process = (
            locations,
            instance,
            installed,
            stop_process,
        )
        self.home, self.log = locations.config.parent, locations.config.with_name("server.log")

    def start(self):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self.address, self.process = f"http://127.0.0.1:{port}", self.command(self.log, "ui", "--port", port)
        self.wait_for(self.asset_names)

    def stop(self):
        self._stop_process(self.process)

    def command(self, log, *arguments):
        folders = [(f"--{name}", path) for name, path in vars(self.locations).items()]
        with log.open("a") as output:
            return self._installed.start(output, *arguments, *chain(*folders), DAGSTER_HOME=str(self.home))

    def wait_for(self, find):
        while not (found := find()):
            assert self.process.poll() is None, self.log.read_text()[-3000:]
            time.sleep(0.5)
        return found

    def post(self, query, **variables):
        body = {"query": query, "variables": variables}
        return httpx.post(f"{self.address}/graphql", json=body, trust_env=False, timeout=None)

    def ask(self, query, **variables):
        answer = self.post(query, **variables)
        assert answer.status_code == 200, answer.text[:3000]
        (value,) = answer.json()["data"].values()
        return value

    def asset_names(self):
        assert "Error loading" not in self.log.read_text(), self.log.read_text()[-3000:]
        with suppress(httpx.TransportError):
            return {node["assetKey"]["path"][0] for node in self.ask("{ assetNodes { assetKey { path } } }")}
        return set()

    def launch(self, *assets, **config):
        """What a click on "Materialize selected" answers, with `config` typed into the Launchpad."""
        selection = {"assetSelection": [{"path": [name]} for name in assets], "assetCheckSelection": []}
        run = {"selector": {**REPOSITORY, "jobName": "__ASSET_JOB", **selection}}
        run["runConfigData"] = {"resources": {"bankrisk": {"config": config}}}
        return self.post(LAUNCH, run=run).json()["data"]["launchRun"]

    def materialize(self, *assets, **config):
        run = self.ended(self.launch(*assets, **config)["run"]["id"])
        assert run.is_success, self.messages(run.run_id)[-5:]
        return run

    def ended(self, run_id):
        return self.wait_for(lambda: (run := self.instance.get_run_by_id(run_id)).is_finished and run)

    def terminate(self, run_id):
        return self.ask("mutation($id: String!) { terminateRun(runId: $id) { __typename } }", id=run_id)["__typename"]

    def messages(self, run_id, level=0):
        return [entry.message for entry in self.instance.all_logs(run_id) if entry.level >= level]

    def shown(self, asset):
        """The metadata on an asset's page."""
        event = self.instance.get_latest_materialization_event(dg.AssetKey(asset))
        return {name: entry.value for name, entry in event.asset_materialization.metadata.items()}

    def failed_assets(self):
        nodes = self.ask("{ assetsOrError { ... on AssetConnection { nodes { key { path } } } } }")["nodes"]
        query = """query($keys: [AssetKeyInput!]!) { assetsLatestInfo(assetKeys: $keys) {
            assetKey { path } latestRun { id status } latestMaterialization { runId } } }"""
        return {
            info["assetKey"]["path"][0]
            for info in self.ask(query, keys=[node["key"] for node in nodes])
            if (run := info["latestRun"]) and run["status"] == "FAILURE"
            if (info["latestMaterialization"] or {}).get("runId") != run["id"]
        }

    def runs(self, *statuses, **tags):
        """The newest first."""
        tags = {f"dagster/{name}": value for name, value in tags.items()}
        return self.instance.get_runs(dg.RunsFilter(statuses=statuses, tags=tags))

    @contextmanager
    def switched_on(self, kind, name):
        query = f"mutation($it: {kind}Selector!) {{ %s{kind}({kind.lower()}Selector: $it) {{ __typename }} }}"
        selector = {**REPOSITORY, f"{kind.lower()}Name": name}
        self.ask(query % "start", it=selector)
        try:
            yield
        finally:
            self.ask(query % "reset", it=selector)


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
        home = tmp_path_factory.mktemp("home")
        locations = Locations(
            cut_demo(*FILES), tmp_path_factory.mktemp("out"), home / "settings.toml", home / "mine.py"
        )
        for path, text in {
            locations.config: SETTINGS,
            locations.assets: ASSETS,
            home / "dagster.yaml": INSTANCE,
        }.items():
            path.write_text(text)
        with dg.DagsterInstance.from_config(str(home)) as instance:
            server = Server(installed, locations, instance, stop_process)
            try:
                server.start()
                yield server
            finally:
                server.stop()

    return serving


@pytest.fixture(scope="package")
def server(serve, wheel):
    with serve(wheel) as running:
        yield running
