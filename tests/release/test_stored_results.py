"""An output folder that a release wrote can be shown, explained, exported and updated."""

import inspect
import io
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from bankrisk_dagster.cli import main
from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.engine.schema import catalog
from tests.demo_files import copy_matching

ROOT = Path(__file__).resolve().parents[2]
COMMITS = {"0.1.0": "a968d2b", "0.2.0": "24b0faf"}
SLICE = "FICTIONAL.txt firms.csv call/*2019.zip y9c/BHCF2019* rates/daily* structure/* prices/sp500.csv prices/[AB]*"
MORE = {"24b0faf": " fdic/*"}
SETTINGS = '[market]\nfrequency = "quarterly"\nstart = 2019-06-01\nend = 2019-12-31\n[lrmes]\nwindow = 500\n'
# The settings that docs/upgrading.md gives.
OLD_FIGURES = {
    "0.1.0": "[inflation]\nuse_mortgage_rate = false\nrenewal = 1\ncall_rate = 0\n",
    "0.2.0": '[failure]\nmodel = "book_equity"\n',
}
EXPLAINED = ["liquidity_risk", "merton_volatility", "lrmes", "srisk", "srisk_c", "inflation_losses", "csi"]


def run_release(commit, folder):
    """Take the release's code and demo data from git, and run it in `folder`."""
    archive = subprocess.run(["git", "archive", "--format=zip", commit], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        pytest.skip(f"this is not a clone that holds the release's commit, {commit}")
    code = folder / "code"
    with zipfile.ZipFile(io.BytesIO(archive.stdout)) as files:
        files.extractall(code)
    copy_matching((SLICE + MORE.get(commit, "")).split(), folder / "data", code / "seeds" / "demo")
    (folder / "settings.toml").write_text(SETTINGS)
    command = [sys.executable, "-m", "bankrisk_dagster", "run", *options_for(folder)]
    # Optimizing its kernels would take far longer than running them on this slice.
    environment = {**os.environ, "PYTHONPATH": str(code), "NUMBA_OPT": "0"}
    result = subprocess.run(command, cwd=code, env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr[-3000:]
    shutil.rmtree(code)


def options_for(folder):
    return ["--data", folder / "data", "--out", folder / "out", "--config", folder / "settings.toml"]


@pytest.fixture
def options(tmp_path, cache, version):
    """A copy of what the release wrote. That never changes, so pytest's cache keeps it between test runs."""
    made_by = [inspect.getsource(run_release), sys.version, (ROOT / "constraints.txt").read_text()]
    recipe = digest(COMMITS[version], SLICE, MORE, SETTINGS, made_by)
    kept = cache.mkdir(f"release-{version}")
    if cache.get(f"release-{version}/recipe", None) == recipe and (kept / "out").is_dir():
        shutil.copytree(kept, tmp_path, dirs_exist_ok=True)
    else:
        run_release(COMMITS[version], tmp_path)
        shutil.rmtree(kept)
        shutil.copytree(tmp_path, kept)
        cache.set(f"release-{version}/recipe", recipe)
    return options_for(tmp_path)


def read_tables(database):
    with duckdb.connect(database, read_only=True) as connection:
        names = [name for (name,) in connection.execute("SHOW TABLES").fetchall()]
        return {name: connection.execute(f"FROM {name} ORDER BY ALL").df() for name in names}


@pytest.mark.usefixtures("without_charts")
@pytest.mark.parametrize(("schema", "version"), list(enumerate(COMMITS, 1)))
def test_results_of_a_release_are_shown_explained_exported_and_updated(tmp_path, capsys, options, schema, version):
    database = tmp_path / "out" / "bankrisk.duckdb"
    stored, content = read_tables(database), database.read_bytes()
    assert stored["run_info"][["schema_version", "package_version"]].values.tolist() == [[schema, version]]

    def command(*arguments):
        assert main([*map(str, [*arguments, *options])]) == 0, capsys.readouterr().err
        return capsys.readouterr().out

    srisk = stored["srisk"].query("ticker == 'ATLANTIS'").srisk.iloc[-1]
    shown = command("show", "ATLANTIS")
    assert f"{srisk:,.0f} million" in shown and f"written by bankrisk {version}" in shown
    earlier = stored["srisk"].query("ticker == 'ATLANTIS'").srisk.iloc[-2]
    assert f"{earlier:,.0f} million" in command("show", "ATLANTIS", "--date", "2019-09-30")
    explained = {measure: command("explain", "ATLANTIS", measure) for measure in EXPLAINED}
    assert all("on 2019-12-31, status: ok" in text for text in explained.values())
    assert f"srisk = {srisk:,.10g}" in explained["srisk"]
    # The settings that did not exist yet are shown as that release behaved, so that they explain its figures.
    if schema == 1:
        assert "merton.discount_debt = true" in explained["merton_volatility"]
        assert 'csi.guaranteed_loans = "include"' in explained["csi"]
        assert main(["watch", *map(str, options)]) == 1
        refusal = capsys.readouterr().err
        assert "Update them with `bankrisk run`" in refusal and "needs" not in refusal
    else:
        assert 'failure.model = "book_equity"' in command("explain", "ATLANTIS", "failure_risk")
        assert "Watch list for " in command("watch")

    command("export", "--all", "--format", "parquet")
    for name, rows in stored.items():
        exported = pd.read_parquet(tmp_path / "out" / "export" / f"{name}.parquet")
        assert (list(exported.columns), len(exported)) == (list(rows.columns), len(rows)), name
    assert "srisk.csv" in command("export")
    assert database.read_bytes() == content

    options[-1].write_text(SETTINGS + OLD_FIGURES[version])
    command("run")
    updated = read_tables(database)
    assert updated["run_info"].schema_version.item() == catalog.SCHEMA_VERSION
    assert "changes" not in updated["data_issues"].subject.tolist()
    assert "restated" not in updated["changes"].kind.tolist()
    for name in ("srisk", "liquidity_risk", "inflation_losses"):
        pd.testing.assert_frame_equal(updated[name][stored[name].columns], stored[name], obj=name)
    if "failure_risk" in stored:
        assert updated["failure_risk"].probability.equals(stored["failure_risk"].probability)
    assert all(set(rows.columns) <= set(updated[name].columns) for name, rows in stored.items())
    assert "written by bankrisk" not in command("show", "ATLANTIS")
