import gzip
import hashlib
import json
import os
import shutil
import zipfile

import dagster as dg
import duckdb
import pandas as pd
import pytest

from bankrisk_dagster import __version__
from bankrisk_dagster.definitions import build_definitions
from bankrisk_dagster.engine.build import runner, storing
from bankrisk_dagster.engine.build.checks import Check, checks_of
from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.build.sql import SqlText
from bankrisk_dagster.engine.publish.results import open_results
from bankrisk_dagster.engine.publish.writing import publish
from bankrisk_dagster.engine.schema import catalog

YES = dg.MetadataValue.bool(True)
QUIET = {"loggers": {"console": {"config": {"log_level": "ERROR"}}}}
EVERY_RUN = {step.name for step in all_steps() if step.always}


def restate(site):
    """Put half the loans of the last Y-9C file's first filer on nonaccrual, and return that filer's id."""
    path = site.data / "y9c" / "BHCF20191231.ZIP"
    with zipfile.ZipFile(path) as archive:
        (member,) = archive.namelist()
        rows = [line.split("^") for line in archive.read(member).decode("latin-1").splitlines()]
    row = next(row for row in rows[1:] if row[0].isdigit())
    row[rows[0].index("BHCK1403")] = str(int(row[rows[0].index("BHCK2122")]) // 2)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(member, "\n".join(map("^".join, rows)).encode("latin-1"))
    return int(row[0])


def run_job(site, name, **overrides):
    job = build_definitions(site.locations).resolve_job_def(name)
    config = {"resources": {"bankrisk": {"config": overrides}}, **QUIET}
    return job.execute_in_process(run_config=config, raise_on_error=False)


def test_an_unchanged_rerun_builds_nothing_and_k_refits_nothing(site):
    assert site.publish() == EVERY_RUN
    assert site.query("FROM changes").empty
    site.configure("[srisk]\nk = 0.12\n")
    built = site.publish()
    assert "srisk" in built and not built & {"lrmes", "merton_volatility", "prices", "balance_sheets"}
    assert set(site.query("FROM changes").kind) == {"srisk"}
    stored = site.query("SELECT estimated_size FROM duckdb_tables() WHERE table_name = 'srisk'").estimated_size.item()
    assert stored == len(site.query("FROM srisk")), "the replaced rows still take space"


def test_edits_to_the_published_file_do_not_survive_a_rerun(site):
    with duckdb.connect(site.database) as connection:
        connection.execute("UPDATE balance_sheets SET total_assets = 1")
    site.publish()
    assert site.query("FROM balance_sheets WHERE total_assets = 1").empty


def test_cutting_off_later_filings_and_prices_leaves_earlier_rows_unchanged(site):
    tables = ["market_inputs", "lrmes", "merton_volatility", "srisk", "srisk_c", "cash_requirement", "srisk_system"]
    tables += ["covar", "connectedness", "spillovers"]
    queries = [f"FROM {table} WHERE date <= '2019-09-30' ORDER BY ALL" for table in tables]
    queries.append("FROM scorecard WHERE known_on <= '2019-09-30' ORDER BY ALL")
    whole = [site.query(sql) for sql in queries]
    for pattern in ("call/*09302019*", "call/*12312019*", "y9c/*20190930*", "y9c/*20191231*", "structure/*_202*"):
        for path in site.data.glob(pattern):
            path.unlink()
    for path in (site.data / "prices").iterdir():
        opener = gzip.open if path.suffix == ".gz" else open
        with opener(path, "rt") as file:
            kept = [line for line in file if not line[0].isdigit() or line < "2019-10"]
        with opener(path, "wt") as file:
            file.writelines(kept)
    shutil.rmtree(site.out)
    site.publish()
    assert site.query("FROM srisk_c WHERE date > '2019-09-30' OR date = '2019-09-30' AND status <> 'ok'").empty
    for sql, expected in zip(queries, whole, strict=True):
        assert len(expected) > 1
        pd.testing.assert_frame_equal(site.query(sql), expected, check_exact=True, obj=sql)


def test_a_restated_filing_and_its_zone_move_are_listed(site):
    rssd_id = restate(site)
    site.publish()
    changes = site.query(f"FROM changes WHERE rssd_id = {rssd_id}").set_index("kind").message
    assert "Cells changed: 1. The largest is BHCK1403" in changes["restated"]
    assert changes["zone"].endswith("to red")
    assert len(site.query("FROM changes")) == 2


def test_a_restatement_is_listed_again_after_the_database_is_restored_from_a_backup(site, tmp_path):
    shutil.copy2(site.database, tmp_path / "backup")
    restate(site)
    site.publish()
    shutil.copy2(tmp_path / "backup", site.database)
    site.publish()
    assert len(site.query("FROM changes WHERE kind = 'restated'")) == 1


def test_files_that_change_during_a_run_are_not_passed_off_as_read(site):
    with site.open() as pipeline:
        pipeline.build("input_files")
        restate(site)
        (site.data / "prices" / "ATLANTIS.csv.gz").rename(site.data / "prices" / "NEW.csv.gz")
        publish(pipeline)
    found = dict(site.query("SELECT source, message FROM data_issues WHERE message LIKE 'not loaded%'").to_numpy())
    assert {name: message.split()[4].strip(",") for name, message in found.items()} == {
        "y9c/BHCF20191231.ZIP": "changed",
        "prices/ATLANTIS.csv.gz": "been",
        "prices/NEW.csv.gz": "added",
    }


def test_the_published_file_records_versions_settings_and_input_hashes(site):
    info = site.query("FROM run_info").iloc[0]
    assert (info.schema_version, info.package_version, info.fictional) == (catalog.SCHEMA_VERSION, __version__, True)
    assert json.loads(info.settings)["market"]["frequency"] == "quarterly"
    files = [path for path in site.data.rglob("*") if path.is_file() and path.name != "FICTIONAL.txt"]
    expected = {path.relative_to(site.data).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
    assert dict(site.query("FROM input_files").to_numpy()) == expected
    comments = site.query("SELECT comment FROM duckdb_tables()").comment
    assert comments.str.startswith("FICTIONAL").all()


def test_modelled_amounts_are_published_to_the_dollar_and_no_step_sees_that(site):
    sql = "SELECT marked_equity FROM rate_scenarios WHERE status = 'ok' ORDER BY basis, rssd_id, report_date, scenario"
    with site.open() as pipeline:
        built = pipeline.warehouse.connection.execute(sql).df().marked_equity
    published = site.query(sql).marked_equity
    assert published.equals(published.round(6)) and 0 < (published - built).abs().max() < 5.1e-7


def test_a_stray_file_is_reported_and_a_removed_one_takes_its_rows(site):
    (site.data / os.fsdecode(b"r\xe9sum\xe9.pdf")).write_text("%PDF")
    (site.data / "notes.csv").write_text("a,b\n1,2\n")
    (site.data / "prices" / "ATLANTIS.csv.gz").unlink()
    site.publish()
    assert "not read" in site.query("FROM data_issues WHERE source = 'notes.csv'").message.item()
    assert "no prices" in site.query("FROM data_issues WHERE subject = 'ATLANTIS'").message.item()
    assert site.query("FROM srisk WHERE ticker = 'ATLANTIS'").empty


@pytest.mark.parametrize(
    ("kept", "filled", "empty"),
    [
        ("call", ["liquidity_risk", "csi", "maturity_gap"], "srisk"),
        ("prices", ["lrmes"], "balance_sheets"),
        ("nothing", [], "lrmes"),
    ],
)
def test_every_part_of_the_data_folder_is_optional(site, kept, filled, empty):
    for path in site.data.rglob("*"):
        if path.is_file() and path.parent.name != kept:
            path.unlink()
    site.publish()
    for table in filled:
        assert not site.query(f"FROM {table} WHERE status = 'ok'").empty
    assert site.query(f"FROM {empty}").empty
    assert "it needs" in site.query(f"FROM data_issues WHERE subject = '{empty}'").message.item()


def test_the_market_job_takes_launchpad_settings_and_leaves_filings_alone(site):
    restate(site)
    result = run_job(site, "market_only", srisk={"k": 0.07})
    assert result.success
    events = result.get_asset_materialization_events()
    rebuilt = {event.asset_key.path[0] for event in events if event.materialization.metadata.get("rebuilt") == YES}
    assert "srisk" in rebuilt and not rebuilt & {"lrmes", "yield_curves", "payment_streams"}
    assert site.query("SELECT DISTINCT k FROM srisk").k.item() == 0.07
    assert site.query("FROM changes WHERE kind = 'restated'").empty
    with open_results(site.database) as results:
        assert "lack a change to y9c/BHCF20191231.ZIP" in results.notices[-1]
    assert "lack a change to y9c/BHCF20191231.ZIP" in site.locations.report.read_text("utf-8")
    assert run_job(site, "filings_only").success
    assert len(site.query("FROM changes WHERE kind = 'restated'")) == 1
    assert site.query("FROM data_issues WHERE message LIKE 'not loaded%'").empty


def test_a_launchpad_override_keeps_the_files_other_nested_settings(site):
    site.configure("[inflation]\nshock = 0.02\n[inflation.prepayment]\nsteepness = 3\n")
    assert run_job(site, "market_only", inflation={"prepayment": {"level": 0.3}}).success
    used = json.loads(site.query("FROM run_info").settings.item())["inflation"]
    assert (used["shock"], used["prepayment"]["steepness"], used["prepayment"]["level"]) == (0.02, 3, 0.3)


def test_a_broken_invariant_blocks_publishing(site, monkeypatch):
    broken = Check(
        "srisk", "shares_add_up_to_one", "A claim that every row breaks.", True, SqlText("SELECT * FROM srisk")
    )
    for module in (runner, storing):
        monkeypatch.setattr(module, "checks_of", lambda table: [broken] if table == "srisk" else checks_of(table))
    before = site.database.read_bytes()
    with pytest.raises(storing.BrokenInvariant, match=r"srisk\.shares_add_up_to_one failed"):
        site.publish()
    (failure,) = run_job(site, "market_only").get_step_failure_events()
    assert failure.step_key == "lrmes_and_others"
    assert "srisk.shares_add_up_to_one failed" in failure.step_failure_data.error.message
    assert site.database.read_bytes() == before


def test_a_check_that_jobs_do_not_report_shows_when_it_fails_and_when_it_holds_again(site, monkeypatch):
    key, job = (
        dg.AssetCheckKey(dg.AssetKey("srisk"), "key_is_unique"),
        build_definitions(site.locations).resolve_job_def("market_only"),
    )
    broken = Check("srisk", key.name, "A claim that every row breaks.", True, SqlText("SELECT * FROM srisk"))
    with dg.instance_for_test() as instance:

        def status_after_a_run():
            job.execute_in_process(QUIET, instance, raise_on_error=False)
            return instance.event_log_storage.get_latest_asset_check_execution_by_key([key])[key].status.value

        with monkeypatch.context() as patch:
            for module in (runner, storing):
                patch.setattr(module, "checks_of", lambda table: [broken] if table == "srisk" else checks_of(table))
            assert status_after_a_run() == "FAILED"
        assert status_after_a_run() == "SUCCEEDED"
