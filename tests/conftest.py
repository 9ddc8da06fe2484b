import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import psutil
import pytest
from filelock import FileLock

from bankrisk_dagster.cli import main
from bankrisk_dagster.engine.build.checks import checks_of
from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.build.sql import SqlText
from bankrisk_dagster.engine.build.steps import Step
from bankrisk_dagster.engine.opening import open_pipeline
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.locations import DEMO_DIR, Locations
from bankrisk_dagster.memory import collect_garbage_rarely
from bankrisk_dagster.settings import parse_settings
from benchmarks.validation_data import VALIDATION_DATA, VARIABLE, recent_folder, whole_folder
from tests.demo_files import copy_matching

pytest_plugins = ["tests.browser"]

ROOT = Path(__file__).resolve().parents[1]
ON_ONE_WORKER = ["real", "recent", "served", "report"]
# The longest come first, so that no worker is left with one at the end.
LONG_GROUPS = [*ON_ONE_WORKER, "operations", "release", "market"]
# What `--quick` leaves out: tests that need one of these, and the folders whose tests make whole runs.
COSTLY_FIXTURES = {"demo", "validation_data", "cut_demo", "bankrisk", "open_tab"}
COSTLY_FOLDERS = {"served", "operations", "release", "report"}

os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
collect_garbage_rarely()
for variable in ("BANKRISK_DATA", "BANKRISK_OUT", "BANKRISK_CONFIG", "BANKRISK_ASSETS", "DAGSTER_HOME"):
    os.environ.pop(variable, None)


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the tests that are slow to set up")


def pytest_configure(config):
    """Test workers inherit one folder for the builds that they share. BANKRISK_TEST_OUT keeps it between test runs."""
    if "PYTEST_XDIST_WORKER" not in os.environ:
        folder = tempfile.TemporaryDirectory()
        config.add_cleanup(folder.cleanup)
        os.environ["SHARED_BUILDS"] = os.environ.get("BANKRISK_TEST_OUT", folder.name)
        for log in Path(os.environ["SHARED_BUILDS"]).glob("*/run.log"):
            log.unlink()


def pytest_sessionstart(session):
    """The demo is built before the workers start, or each of them would compile the same bytecode and kernels."""
    if getattr(session.config.option, "numprocesses", None) and not session.config.option.quick:
        with suppress(AssertionError):  # the tests that need it will report this
            _published(Project(DEMO_DIR, Path(os.environ["SHARED_BUILDS"], "demo"), {}))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Tests that share a costly fixture go to one worker, so that no other builds it again or waits for it."""

    def place(item):
        used = _fixtures_of(item)
        folders = [name for name in ("real", "recent") if used & {name, f"{name}_published"}]
        group = folders[0] if folders else item.path.parent.name
        item.add_marker(pytest.mark.xdist_group(group if group in ON_ONE_WORKER else f"{group}-{item.path.stem}"))
        return [*LONG_GROUPS, group].index(group), bool(folders) and f"{group}_published" not in used

    if config.option.quick:
        config.hook.pytest_deselected(items=list(filter(_is_costly, items)))
        items[:] = [item for item in items if not _is_costly(item)]
    items.sort(key=place)


def _fixtures_of(item):
    """A test may also name the fixture in a parameter."""
    return {*getattr(item, "fixturenames", ()), *re.split(r"[-\[\]]", item.name)}


def _is_costly(item):
    used = {name.removesuffix("_published") for name in _fixtures_of(item)}
    return item.path.parent.name in COSTLY_FOLDERS or bool(used & {*COSTLY_FIXTURES, "real", "recent"})


def run_command(*arguments, **options):
    command = [sys.executable, "-m", "bankrisk_dagster", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False, **options)


@dataclass
class Project:
    """A data folder, settings and an output folder, whose tables the pipeline builds as tests ask for them."""

    data: Path
    out: Path
    settings: dict
    planted: list = field(default_factory=list)
    steps_reached: set = field(default_factory=set)

    @contextmanager
    def open(self):
        # Test workers share the demo and real folders, so they queue for them.
        values = {"operations": {"lock_wait_seconds": 86_400}, **self.settings}
        settings = parse_settings(values, "test settings")
        with open_pipeline([*all_steps(), *self.planted], Locations(self.data, self.out), settings) as pipeline:
            yield pipeline
            self.steps_reached.update(pipeline.current)

    def query(self, sql, *parameters):
        with self.open() as pipeline:
            for table in SqlText(sql).tables:
                if not table.startswith("_"):
                    pipeline.build(table)
            return pipeline.warehouse.connection.execute(sql, parameters).df()

    def table(self, name):
        return self.query(f"SELECT * FROM {name} ORDER BY ALL")

    def issues(self, table):
        """What building `table` and its inputs adds to `data_issues`."""
        with self.open() as pipeline:
            pipeline.build(table)
            sql = "FROM _issues WHERE list_contains(?, step) ORDER BY ALL"
            return pipeline.warehouse.connection.execute(sql, [[*self.steps_reached, *pipeline.current]]).df()


@pytest.fixture(scope="session")
def new_out(shared_out, tmp_path_factory):
    """Gives output folders that begin with the build of an empty data folder, so steps that get no data are skipped."""
    empty, work = Project(shared_out / "no-data", shared_out / "empty", {}), tmp_path_factory.mktemp("work")
    empty.data.mkdir(parents=True, exist_ok=True)
    with empty.open() as pipeline:
        pipeline.build("data_issues")
        pipeline.warehouse.close()
        shutil.copytree(pipeline.locations.work, work, dirs_exist_ok=True)
    return lambda: shutil.copytree(work, tmp_path_factory.mktemp("out") / "work").parent


@pytest.fixture
def project(new_out):
    """`project(data_folder, section={...})` gives a Project with an output folder of its own."""
    return lambda data, **settings: Project(Path(data), new_out(), settings)


def _planted_step(table, rows, all_planted):
    frame = pd.read_csv(io.StringIO(rows.strip()), skipinitialspace=True) if isinstance(rows, str) else rows
    unknown = set(frame.columns) - set(catalog.tables()[table].column_names)
    assert not unknown, f"{table} has no column {unknown}"
    frame = frame.reindex(columns=catalog.tables()[table].column_names)
    frame = frame.assign(**{name: None for name in frame.columns if frame[name].isna().all()})
    # It must follow the tables that its checks read, and any step that would write it along with others.
    after = {name for check in checks_of(table) for name in check.sql.tables} - {table}
    after |= {name for step in all_steps() if table in step.outputs for name in step.outputs} - set(all_planted)
    return Step(f"planted_{table}", (table,), tuple(sorted(after)), (), "planted", lambda run, settings: {table: frame})


@pytest.fixture
def planted(tmp_path_factory, new_out):
    """`planted({settings}, table="csv text" or a frame)` gives a Project with those rows and an empty data folder."""

    def plant(settings=None, **tables):
        steps = [_planted_step(table, rows, tables) for table, rows in tables.items()]
        return Project(tmp_path_factory.mktemp("data"), new_out(), settings or {}, steps)

    return plant


@pytest.fixture(scope="session")
def bankrisk():
    """Runs the command line in a process of its own."""
    return run_command


@pytest.fixture(scope="session")
def stop_process():
    """Ends a process that a test started, with all that it started in turn."""

    def stop(process):
        with suppress(psutil.NoSuchProcess):
            for member in [*psutil.Process(process.pid).children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()

    return stop


@pytest.fixture(scope="session")
def shared_out():
    return Path(os.environ["SHARED_BUILDS"]).resolve()


@pytest.fixture(scope="session")
def validation_data():
    if not VALIDATION_DATA.is_dir():
        pytest.skip(f"the validation data is absent; name its folder in {VARIABLE}")
    return VALIDATION_DATA.resolve()


@pytest.fixture(scope="session")
def demo(shared_out):
    return Project(DEMO_DIR, shared_out / "demo", {})


@pytest.fixture(scope="session")
def cut_demo(tmp_path_factory):
    """`cut_demo("y9c/*2023*", ...)` gives a data folder with those files of the demo, not marked as fictional."""
    return lambda *patterns: copy_matching(patterns, tmp_path_factory.mktemp("data"))


@pytest.fixture
def without_charts(monkeypatch):
    """Drawing them takes longer than a small run, and tests/report covers it."""
    monkeypatch.setattr("bankrisk_dagster.defs.previews.chart_uri", lambda *arguments: None)


@pytest.fixture(scope="session")
def real(validation_data, shared_out):
    return Project(whole_folder(shared_out / "real-data"), shared_out / "real", {})


@pytest.fixture(scope="session")
def recent(validation_data, shared_out):
    return Project(recent_folder(shared_out / "recent-data"), shared_out / "recent", {})


def _published(project):
    """Publish `project` by the command line, once for all test workers."""
    project.out.mkdir(parents=True, exist_ok=True)
    config, log = project.out / "queue.toml", project.out / "run.log"
    with FileLock(project.out / "publishing.lock"):
        if not log.exists():
            config.write_text("operations.lock_wait_seconds = 86400")
            result = run_command("run", "--data", project.data, "--out", project.out, "--config", config)
            assert result.returncode == 0, result.stderr[-3000:]
            log.write_text(result.stderr + result.stdout)
    return project.out


@pytest.fixture(scope="session")
def demo_published(demo):
    return _published(demo)


@pytest.fixture(scope="session")
def real_published(real):
    return _published(real)


@pytest.fixture(scope="session")
def recent_published(recent):
    return _published(recent)


@pytest.fixture
def filed(planted):
    """`filed({(rssd_id, date): {code: value}})`: None is a blank cell and "CONF" a confidential one."""

    def build(filings, settings=None, holder_in_filing=None, **tables):
        filers, cells, columns = [], [], set()
        for (rssd_id, day), values in filings.items():
            form = "y9c" if any(code.startswith("BH") for code in values) else "call"
            key = {"form": form, "report_date": day, "source_file": f"{form}/{day}"}
            holder = (holder_in_filing or {}).get(rssd_id)
            filers.append({**key, "rssd_id": rssd_id, "name": f"Bank {rssd_id}", "holder_rssd_id": holder})
            for code, value in values.items():
                columns.add((*key.values(), code))
                if value is not None:
                    cells.append({**key, "rssd_id": rssd_id, "code": code, "value": None if value == "CONF" else value})
        return planted(
            settings,
            filers=pd.DataFrame(filers),
            filing_cells=pd.DataFrame(cells),
            filing_sheets=pd.DataFrame(filers)[["form", "rssd_id", "report_date", "source_file"]],
            filing_columns=pd.DataFrame(sorted(columns), columns=["form", "report_date", "source_file", "code"]),
            **tables,
        )

    return build


@pytest.fixture
def command(capsys):
    """Runs a command in this process, and returns what it printed. It must end with `status`."""

    def run(*arguments, status=0):
        assert main([str(argument) for argument in arguments]) == status, capsys.readouterr().err
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run
