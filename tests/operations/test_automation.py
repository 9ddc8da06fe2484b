import shutil
import tomllib
from datetime import date, timedelta
from pathlib import Path

import dagster as dg
import pytest
from dagster._core.workspace.load import location_origins_from_yaml_paths

from bankrisk_dagster.definitions import build_definitions
from bankrisk_dagster.defs.folder_sensor import folder_sensor
from bankrisk_dagster.defs.input_checks import freshness
from bankrisk_dagster.defs.jobs import schedules
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.locations import DEMO_DIR
from bankrisk_dagster.settings.operations import OperationSettings

ROOT = Path(__file__).resolve().parents[2]
NEW_QUARTER = "y9c/BHCF20200331.ZIP"


def test_schedules_run_in_new_york_time_and_start_switched_off(site):
    definitions = build_definitions(site.locations)
    found = {
        s.name: (s.job_name, s.cron_schedule, s.execution_timezone, s.default_status) for s in definitions.schedules
    }
    stopped = dg.DefaultScheduleStatus.STOPPED
    assert found == {
        "after_the_close": ("market_only", "30 18 * * 1-5", "America/New_York", stopped),
        "weekly": ("everything", "0 6 * * 6", "America/New_York", stopped),
    }


def test_one_setting_switches_the_schedules_and_the_sensor_on(site):
    automated = OperationSettings(automate=True)
    started = [*schedules(automated), folder_sensor(site.locations, automated)]
    assert [one.default_status.value for one in started] == ["RUNNING"] * 3


def test_the_sensor_gives_up_after_three_runs_that_were_stopped(site):
    shutil.copyfile(DEMO_DIR / NEW_QUARTER, site.data / NEW_QUARTER)
    sensor, requests = folder_sensor(site.locations, OperationSettings()), 0
    with dg.instance_for_test() as instance:
        context = dg.build_sensor_context(instance=instance)
        for _ in range(8):
            if isinstance(answer := sensor(context), dg.RunRequest):
                requests += 1
                tags = {**answer.tags, "dagster/sensor_name": sensor.name}
                instance.add_run(dg.DagsterRun("everything", tags=tags, status=dg.DagsterRunStatus.CANCELED))
    assert requests == 3 and "Start the next by hand" in answer.skip_message


def test_a_bad_cron_line_is_refused_by_name():
    with pytest.raises(BankriskError, match=r"operations\.weekly_schedule: '0 25"):
        schedules(OperationSettings(weekly_schedule="0 25 * * 6"))


def test_the_sensor_waits_for_a_growing_file_and_a_running_job(site):
    sensor, context = folder_sensor(site.locations, OperationSettings()), dg.build_sensor_context()

    def launches(ticks):
        return [isinstance(sensor(context), dg.RunRequest) for _ in range(ticks)]

    assert launches(3) == [False] * 3
    content = (DEMO_DIR / NEW_QUARTER).read_bytes()
    for size in (100, 200, len(content)):
        (site.data / NEW_QUARTER).write_bytes(content[:size])
        assert launches(1) == [False]
    with site.open():
        assert launches(1) == [False]
    assert launches(3) == [True, False, False]


@pytest.mark.parametrize(("age", "passes"), [(5, True), (6, False)])
def test_freshness_fails_past_the_limit(planted, age, passes):
    day = date.today() - timedelta(days=age)
    with planted(prices=f"ticker,date\nA,{day}\n^GSPC,{date.today()}").open() as pipeline:
        result = freshness(pipeline, "prices", 5)
    assert result.passed == passes and f"firm prices end on {day}" in result.description


def test_the_checkouts_workspace_names_the_definitions():
    (origin,) = location_origins_from_yaml_paths([str(ROOT / "workspace.yaml")])
    assert origin.loadable_target_origin.module_name == build_definitions.__module__
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["dg"]["project"]
    assert project["code_location_target_module"] == build_definitions.__module__
