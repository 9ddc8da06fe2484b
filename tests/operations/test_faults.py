"""No fault may leave a damaged published file, or a folder that the next run cannot use."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import dagster as dg
import pytest

from bankrisk_dagster.cli import main
from bankrisk_dagster.engine.build import runner
from bankrisk_dagster.engine.publish.writing import publish
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.errors import BankriskError

ROOT = Path(__file__).resolve().parents[2]
NEW_K = "[srisk]\nk = 0.1\n"


def published_k(site):
    """Reads every table to its end, and returns the k that the file was built with."""
    tables = [table.name for table in catalog.tables().values() if table.published]
    site.query(" UNION ALL ".join(f"SELECT max(hash(t)) FROM {table} AS t" for table in tables))
    (k,) = site.query("SELECT DISTINCT k FROM srisk").k
    assert site.query("SELECT (settings::JSON).srisk.k::DOUBLE AS k FROM run_info").k.item() == k
    return k


def assert_next_run_succeeds(site):
    site.publish()
    assert published_k(site) == 0.1


def assert_plain_failure(result, *phrases):
    assert result.returncode == 1
    assert "Traceback" not in result.stderr
    for phrase in phrases:
        assert phrase in result.stderr.splitlines()[-1]


@pytest.mark.parametrize("point", ["built filing_cells", "built srisk:", "while publishing"])
def test_a_killed_run(site, point):
    site.configure(NEW_K)
    if point == "built filing_cells":
        shutil.rmtree(site.out / "work")
    command = [sys.executable, "-m", "bankrisk_dagster", "run", *site.options]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True) as run:
        if point == "while publishing":
            assert any("built data_issues" in line for line in run.stderr)
            while not (site.out / "work" / "draft.duckdb").exists() and run.poll() is None:
                time.sleep(0.002)
        else:
            assert any(point in line for line in run.stderr)
        run.kill()
    assert run.returncode < 0
    assert published_k(site) in (0.08, 0.1)
    assert_next_run_succeeds(site)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGHUP], ids=["Ctrl-C", "closed terminal"])
def test_an_interrupt_ends_a_run_without_a_traceback_and_dagster_knows(site, number):
    shutil.rmtree(site.out / "work")
    command = [sys.executable, "-m", "bankrisk_dagster", "run", *site.options]
    heed_interrupts = partial(signal.signal, number, signal.SIG_DFL)
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True, preexec_fn=heed_interrupts) as run:
        assert any("built filing_cells" in line for line in run.stderr)
        run.send_signal(number)
        rest = run.stderr.read()
    assert (run.returncode, rest.splitlines()[-1]) == (130, "interrupted") and "Traceback" not in rest
    with dg.DagsterInstance.from_config(str(site.out / "dagster")) as instance:
        assert [run.is_finished for run in instance.get_runs()] == [True]
    assert published_k(site) == 0.08


def test_ctrl_c_ends_a_run_though_a_library_swallows_it(site, monkeypatch):
    store = runner.store

    def store_despite_an_interrupt(*arguments):
        with suppress(BaseException):
            signal.raise_signal(signal.SIGINT)
        store(*arguments)

    monkeypatch.setattr(runner, "store", store_despite_an_interrupt)
    site.configure(NEW_K)
    assert main(["run", *map(str, site.options)]) == 130
    assert published_k(site) == 0.08


def test_a_full_disk_stops_the_command_plainly(site, bankrisk):
    site.configure(NEW_K)
    shutil.rmtree(site.out / "work")
    before = site.database.read_bytes()
    result = bankrisk(
        "run", *site.options, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300_000,) * 2)
    )
    assert_plain_failure(result, str(site.out), "cannot store results")
    assert "damaged" not in result.stderr
    assert site.database.read_bytes() == before
    assert_next_run_succeeds(site)


def test_a_disk_that_fills_while_publishing(site):
    site.configure(NEW_K)
    before, limits = site.database.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    with site.open() as pipeline:
        pipeline.build("data_issues")
        pipeline.build("run_info")
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) // 2, limits[1]))
        try:
            with pytest.raises(BankriskError, match="the disk is full"):
                publish(pipeline)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert site.database.read_bytes() == before
    assert not list((site.out / "work").glob("draft*"))
    assert_next_run_succeeds(site)


def test_a_second_run_stops_or_waits(site, bankrisk):
    with site.open():
        assert_plain_failure(bankrisk("run", *site.options), "another run is using this folder")
        site.configure(NEW_K + "[operations]\nlock_wait_seconds = 86400\n")
        second = threading.Thread(target=site.publish)
        second.start()
        second.join(1)
        assert second.is_alive() and published_k(site) == 0.08
    second.join()
    assert published_k(site) == 0.1


@pytest.mark.parametrize("read_only", [True, False])
def test_an_analyst_holds_the_published_file_open(site, read_only):
    analyst = f"""
import duckdb, os
connection = duckdb.connect({str(site.database)!r}, read_only={read_only})
if not {read_only}:
    connection.execute("UPDATE srisk SET k = 0.5")
print("open", flush=True)
input()
print(connection.execute("SELECT max(k) FROM srisk").fetchone()[0], flush=True)
os._exit(0)"""
    site.configure(NEW_K)
    with subprocess.Popen(
        [sys.executable, "-c", analyst], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as held:
        assert held.stdout.readline() == "open\n"
        assert_next_run_succeeds(site)
        assert float(held.communicate("\n")[0]) == (0.08 if read_only else 0.5)
    assert published_k(site) == 0.1
    assert site.query("FROM data_issues WHERE subject = 'changes'").empty


def overwrite(path, start, stop):
    content = bytearray(path.read_bytes())
    content[start:stop] = b"\xa5" * len(content[start:stop])
    path.write_bytes(content)


DAMAGE = {
    "header": lambda path: overwrite(path, 0, 20_000),
    "data": lambda path: overwrite(path, path.stat().st_size // 3, path.stat().st_size // 2),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[: path.stat().st_size // 2]),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_corrupt_working_database_and_cache_are_rebuilt(site, damage):
    before = site.query("FROM lrmes")
    for path in [site.out / "work" / "working.duckdb", *(site.out / "cache").rglob("*")]:
        if path.is_file():
            DAMAGE[damage](path)
    (site.out / "work" / "thesis.txt").write_text("not ours to delete")
    site.configure(NEW_K)
    assert_next_run_succeeds(site)
    assert site.query("FROM lrmes").equals(before)
    assert (site.out / "work" / "thesis.txt").exists()


def test_a_corrupt_published_file_is_replaced(site):
    DAMAGE["header"](site.database)
    site.configure(NEW_K)
    assert_next_run_succeeds(site)
    assert "cannot be read" in site.query("FROM data_issues WHERE subject = 'changes'").message.item()


def test_a_folder_that_cannot_be_listed_is_not_taken_for_an_empty_one(site, monkeypatch):
    scan = os.scandir

    def refuse(path):
        if str(path).endswith("data/prices"):
            raise PermissionError(13, "Permission denied", str(path))
        return scan(path)

    monkeypatch.setattr(os, "scandir", refuse)
    with pytest.raises(BankriskError, match="prices: the folder cannot be read: Permission denied"):
        site.publish()


def test_an_unreadable_file_stops_the_run_by_name_line_and_cause(site, capfd):
    before = site.database.read_bytes()
    (site.data / "prices" / "BAD.csv").write_text("Date,Close\n2019-01-02,10.5\n2019-01-03,eleven\n")
    result = subprocess.CompletedProcess([], main(["run", *map(str, site.options)]), *capfd.readouterr())
    assert_plain_failure(result, "BAD.csv", "line 3", "eleven")
    assert "asset check" not in result.stderr
    assert site.database.read_bytes() == before
