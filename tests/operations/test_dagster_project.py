"""What Dagster is told: versions, rebuilds, the command line's runs, and users' own assets."""

import json
import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path

import dagster as dg
import pytest
from dagster._core.definitions.data_version import CachingStaleStatusResolver, StaleStatus
from dagster._core.loader import LoadingContextForTest

from bankrisk_dagster.definitions import BankriskResource, build_definitions
from bankrisk_dagster.defs.instance import dagster_home
from bankrisk_dagster.defs.open_history import kept_open
from bankrisk_dagster.defs.run_config import given_values
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import Settings

ROOT = Path(__file__).resolve().parents[2]
QUIET = {"loggers": {"console": {"config": {"log_level": "ERROR"}}}}


def stale_assets(definitions, instance):
    graph = definitions.resolve_asset_graph()
    resolver = CachingStaleStatusResolver(instance, graph, LoadingContextForTest(instance))
    with kept_open(instance):
        statuses = {key.path[0]: resolver.get_status(key) for key in graph.materializable_asset_keys}
    return {name for name, status in statuses.items() if status == StaleStatus.STALE}


def materialize(definitions, instance, *names):
    job = definitions.resolve_implicit_global_asset_job_def()
    result = job.execute_in_process(QUIET, instance, asset_selection=[dg.AssetKey(name) for name in names])
    return [event.asset_key.path[0] for event in result.get_asset_materialization_events()]


def test_every_asset_has_a_code_version_and_links_to_its_source(tmp_path):
    definitions = build_definitions(Locations.resolve(out=tmp_path))
    assert isinstance(definitions.resources["bankrisk"], BankriskResource)
    sources = {}
    for spec in definitions.resolve_all_asset_specs():
        (reference,) = spec.metadata["dagster/code_references"].code_references
        sources[spec.key.path[0]] = Path(reference.file_path)
        assert (spec.code_version or spec.partitions_def) and Path(reference.file_path).is_file(), spec.key
    assert sources["srisk"] == ROOT / "sql" / "shortfall" / "srisk.sql"


def test_a_command_line_run_is_in_the_uis_history_and_edited_sql_is_stale_there(site, bankrisk, tmp_path):
    result = bankrisk("run", *site.options)
    assert result.returncode == 0 and "Warning" not in result.stderr, result.stderr[-3000:]
    with dg.DagsterInstance.from_config(str(dagster_home(site.locations))) as instance:
        assert [(run.job_name, run.is_success) for run in instance.get_runs()] == [("everything", True)]
        latest = instance.get_latest_materialization_events(instance.all_asset_keys())
        materialized = {key.path[0] for key, event in latest.items() if event}
        assert {"prices", "srisk", "report_html"} <= materialized
        assert not any(name.startswith("download_") for name in materialized)
        assert stale_assets(build_definitions(site.locations), instance) == set()
        events = [entry.dagster_event for entry in instance.all_logs(instance.get_runs()[0].run_id)]
        assert 600 < sum(1 for event in events if event and not event.partition) < 800

    for folder in ("bankrisk_dagster", "sql", "seeds/reference"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.nb?"))
    edited = tmp_path / "sql" / "shortfall" / "cash_requirement.sql"
    edited.write_text(edited.read_text().replace("= 3 THEN", ">= 2 THEN"))
    script = f"""
import runpy, dagster as dg
from bankrisk_dagster.definitions import Locations, build_definitions
definitions = build_definitions(Locations.resolve(*{[str(path) for path in site.options[1::2]]}))
with dg.DagsterInstance.from_config({str(site.out / "dagster")!r}) as instance:
    print(*runpy.run_path({__file__!r})["stale_assets"](definitions, instance))"""
    result = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.stdout.split() == ["cash_requirement"], result.stderr[-3000:]


def test_a_users_own_dagster_home_is_used_and_left_as_it_is(tmp_path, monkeypatch):
    monkeypatch.setenv("DAGSTER_HOME", str(tmp_path))
    assert dagster_home(Locations.resolve(out=tmp_path / "out")) == tmp_path
    assert list(tmp_path.iterdir()) == []


def test_parents_that_are_rebuilt_for_a_selected_asset_are_recorded(site):
    definitions = build_definitions(site.locations)
    with dg.instance_for_test() as instance:
        assert materialize(definitions, instance, "cash_requirement") == ["cash_requirement"]
        site.configure("[srisk]\nk = 0.12\n")
        assert materialize(definitions, instance, "cash_requirement_grid") == [
            "srisk",
            "cash_requirement",
            "cash_requirement_grid",
        ]
        assert stale_assets(definitions, instance) == set()
        site.configure("[srisk]\nk = 0.1\n")
        materialize(definitions, instance, "srisk")
        assert "cash_requirement" in stale_assets(definitions, instance)


@pytest.fixture
def documented_asset(site):
    guide = (ROOT / "docs" / "guide.md").read_text("utf-8")
    (site.root / "my_assets.py").write_text(re.search(r"```python\n(# my_assets.py.*?)```", guide, re.S)[1])
    return build_definitions(Locations.resolve(*site.options[1::2], site.root / "my_assets.py"))


@pytest.mark.filterwarnings("error::dagster.PreviewWarning")
def test_the_documented_asset_gets_current_data(site, documented_asset):
    def largest_shortfalls(*selection):
        with dg.instance_for_test() as instance:
            materialize(documented_asset, instance, *selection, "largest_shortfalls")
            assert instance.get_latest_materialization_event(dg.AssetKey("srisk"))
        return pickle.loads((site.out / "assets" / "largest_shortfalls").read_bytes())

    site.configure("[srisk]\nk = 0.12\n")
    assert set(largest_shortfalls("srisk").k) == {0.12}
    site.configure("[srisk]\nk = 0.15\n")
    assert set(largest_shortfalls().k) == {0.15}
    assert json.loads(site.query("FROM run_info").settings.item())["srisk"]["k"] == 0.08


def test_only_a_null_that_was_typed_in_unsets_a_setting():
    config = {"market": {"start": None, "end": None, "frequency": None}, "srisk": None}
    values = given_values(Settings, config, typed_in={"market": {"start": None, "frequency": None}})
    assert (values["market"], values["srisk"]) == ({"start": None}, {})
