"""The jobs that build tables, and their schedules."""

from collections.abc import Sequence
from typing import Any

import dagster as dg

from bankrisk_dagster.defs.specs import download_keys
from bankrisk_dagster.engine.build.checks import checks_of
from bankrisk_dagster.engine.build.steps import Step
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.settings.operations import OperationSettings

EVERYTHING, FILINGS, MARKET = "everything", "filings_only", "market_only"

PARTS_OF_JOB = {
    FILINGS: ("y9c", "call", "structure", "fdic", "sec"),
    MARKET: ("prices", "market_caps", "balance_sheets", "rates", "firms"),
}
"""These jobs read only some parts of the data folder again. Any other run reads all that its assets rest on."""


def jobs(steps: Sequence[Step]) -> list[Any]:
    def fed_by(parts: Sequence[str]) -> dg.AssetSelection:
        raw = [table for step in steps if set(step.reads) & set(parts) for table in step.outputs]
        return dg.AssetSelection.assets(*raw).downstream() | dg.AssetSelection.assets(*download_keys(parts))

    # Every table is held to its schema as it is stored. Saying so each time would double a run's events.
    checks = [check for step in steps for table in step.outputs for check in checks_of(table) if check.is_of_schema]
    routine = dg.AssetSelection.checks(*(dg.AssetCheckKey(dg.AssetKey(check.table), check.name) for check in checks))
    selections = {
        EVERYTHING: (dg.AssetSelection.all(), "Load the whole data folder and publish."),
        FILINGS: (fed_by(PARTS_OF_JOB[FILINGS]), "Load filings, update what they feed, publish."),
        MARKET: (fed_by(PARTS_OF_JOB[MARKET]), "Load prices and rates, update what they feed, publish."),
    }
    return [
        dg.define_asset_job(name, assets - routine, description=text) for name, (assets, text) in selections.items()
    ]


def schedules(settings: OperationSettings) -> list[dg.ScheduleDefinition]:
    status = dg.DefaultScheduleStatus.RUNNING if settings.automate else dg.DefaultScheduleStatus.STOPPED

    def schedule(name: str, job: str, setting: str) -> dg.ScheduleDefinition:
        cron = getattr(settings, setting)
        try:
            return dg.ScheduleDefinition(
                name=name, job_name=job, cron_schedule=cron, execution_timezone=settings.timezone, default_status=status
            )
        except dg.DagsterInvalidDefinitionError:
            raise BankriskError(f"operations.{setting}: {cron!r} is not a cron line such as '30 18 * * 1-5'") from None

    return [schedule("after_the_close", MARKET, "market_schedule"), schedule("weekly", EVERYTHING, "weekly_schedule")]
