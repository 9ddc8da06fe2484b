"""Files that change under a run, odd folders, and machines that allow little."""

import errno
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb
import pytest

from bankrisk_dagster.cli import main
from bankrisk_dagster.defs.instance import open_instance
from bankrisk_dagster.engine.build import runner
from bankrisk_dagster.engine.faults import shortage
from bankrisk_dagster.engine.publish.manifest import Manifest
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.listing import list_files, name_in
from bankrisk_dagster.locations import Locations

ROOT = Path(__file__).resolve().parents[2]


def test_a_file_that_changes_between_its_hash_and_its_parsing_is_not_cached(site, monkeypatch):
    path, hash_file = site.data / "prices" / "NEW.csv", runner.file_digest
    right = "Date,Close\n2019-01-02,10.5\n2019-01-03,11\n"
    path.write_text(right)

    def hash_then_change(file):
        found = hash_file(file)
        if file == path:
            path.write_text(right.replace("11", "12"))
        return found

    with monkeypatch.context() as patch:
        patch.setattr(runner, "file_digest", hash_then_change)
        with pytest.raises(BankriskError, match=r"NEW\.csv: changed while it was being read"):
            site.publish()
    path.write_text(right)
    site.publish()
    assert site.query("SELECT max(price) AS last FROM prices WHERE ticker = 'NEW'")["last"].item() == 11


def test_loops_of_links_end_and_each_file_is_listed_once(tmp_path):
    for folder in ("data/prices/own", "elsewhere"):
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "A.csv").touch()
    links = {"a": ".", "b": ".", "up": "..", "top": "../..", "again": "own", "far": "../../elsewhere"}
    for name, target in links.items():
        (tmp_path / "data" / "prices" / name).symlink_to(target)
    (tmp_path / "elsewhere" / "back").symlink_to("../data/prices")
    found = [name_in(tmp_path / "data", path) for path in list_files(tmp_path / "data")]
    assert found == ["prices/far/A.csv", "prices/own/A.csv"]


def test_the_work_folder_may_be_on_another_disk(site):
    with tempfile.TemporaryDirectory(dir="/dev/shm") as disk:
        assert Path(disk).stat().st_dev != site.out.stat().st_dev
        (site.out / "work").symlink_to(shutil.move(site.out / "work", disk))
        site.configure("[srisk]\nk = 0.1\n")
        site.publish()
        assert Manifest.of(site.locations)
    assert site.query("SELECT DISTINCT k FROM srisk").k.item() == 0.1


def test_an_output_folder_with_the_signs_of_a_url(site, tmp_path, tmp_path_factory, capsys, monkeypatch):
    out = Path(shutil.copytree(site.out, tmp_path / "my%20results?v=1#'a"))
    for module in ("defs.instance", "engine.database_files"):
        monkeypatch.setattr(f"bankrisk_dagster.{module}.cache_folder", tmp_path_factory.getbasetemp)
    assert main(["run", *map(str, site.options), "--out", str(out)]) == 0, capsys.readouterr().err
    assert main(["show", "ATLANTIS", "--out", str(out)]) == 0
    assert list(tmp_path.iterdir()) == [out] and (out / "dagster" / "history" / "runs.db").exists()
    with open_instance(Locations(site.data, out)) as instance:
        assert [run.is_success for run in instance.get_runs()] == [True]


def test_kernels_and_the_cache_folder_need_no_writable_installation_or_home(tmp_path):
    """Each folder is made unwritable by putting a file in its place, which stops root too."""
    shutil.copytree(ROOT / "bankrisk_dagster", tmp_path / "bankrisk_dagster", ignore=lambda *_: ["__pycache__"])
    for blocked in ("bankrisk_dagster/models/_kernels/__pycache__", "home"):
        (tmp_path / blocked).touch()
    script = """
from bankrisk_dagster.models._kernels import counting
from bankrisk_dagster.user_cache import cache_folder
print(counting.__file__, cache_folder())"""
    variables = {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path)}
    result = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    module, cache = map(Path, result.stdout.split())
    assert module.is_relative_to(tmp_path) and cache.parent == tmp_path and cache.stat().st_mode & 0o777 == 0o700


def test_a_limit_of_the_system_and_duckdbs_own_get_different_advice():
    script = """
import duckdb, resource, sys
from bankrisk_dagster.engine.faults import shortage
connection = duckdb.connect(config={"memory_limit": sys.argv[1], "temp_directory": "", "threads": 1})
resource.setrlimit(resource.RLIMIT_DATA, (600_000_000,) * 2)
try:
    connection.execute("CREATE TABLE large AS FROM range(300_000_000)")
except Exception as error:
    print(shortage(error))"""

    def advice(limit):
        return subprocess.run([sys.executable, "-c", script, limit], cwd=ROOT, capture_output=True, text=True).stdout

    assert "raise compute.database_memory_mb" in advice("50MB")
    assert "Raise its limit" in advice("20GB")
    assert "Raise its limit" in shortage(MemoryError()) and not shortage(duckdb.BinderException("no column disk"))


@pytest.mark.parametrize(
    ("error", "advice"),
    [
        (sqlite3.OperationalError("database or disk is full"), "Free some space"),
        (OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)), "Free some space"),
        (sqlite3.DatabaseError("database disk image is malformed"), "move that folder away"),
    ],
)
def test_only_a_damaged_history_is_to_be_discarded(tmp_path, error, advice):
    with pytest.raises(BankriskError, match=advice), open_instance(Locations(tmp_path, tmp_path / "out")):
        raise error
