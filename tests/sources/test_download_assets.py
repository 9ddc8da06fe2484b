import dagster as dg
import duckdb

from bankrisk_dagster.definitions import build_definitions
from bankrisk_dagster.locations import Locations


def materialize(data, out, fetch):
    """Run the downloads of Call Reports and stress tests, and the table that the first one feeds."""
    job = build_definitions(Locations(data, out)).resolve_implicit_global_asset_job_def()
    keys = [dg.AssetKey(name) for name in ("download_call", "download_stress_tests", "filers")]
    config = {"resources": {"bankrisk": {"config": {"fetch": fetch}}}}
    result = job.execute_in_process(run_config=config, asset_selection=keys)
    with duckdb.connect(out / "work" / "working.duckdb") as connection:
        (filings,) = connection.execute("SELECT count(*) FROM filers").fetchone()
    checks = result.get_asset_check_evaluations()
    return filings, {
        check.asset_key.path[0]: check.passed for check in checks if check.check_name == "download_succeeded"
    }


def test_dagster_downloads_only_when_asked_and_goes_on_when_a_source_fails(data, tmp_path, server, local_settings):
    assert materialize(data, tmp_path / "out", local_settings) == (0, {})
    assert server.requests == [] and list(data.iterdir()) == []

    server.spoil("DFAST", status=403)
    filings, passed = materialize(data, tmp_path / "out", {**local_settings, "enabled": True})
    assert filings == 4 * 5
    assert passed == {"download_call": True, "download_stress_tests": False}
