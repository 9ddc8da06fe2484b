"""Checks that the newest prices and filings are recent. They depend on today's date, so they run every time."""

from datetime import date

import dagster as dg

from bankrisk_dagster.defs.recording import report_rebuilds
from bankrisk_dagster.defs.resource import BankriskResource
from bankrisk_dagster.engine.runner import Pipeline

_LATEST = {
    "prices": "SELECT if(starts_with(ticker, '^'), 'index prices', 'firm prices'), max(date) FROM prices GROUP BY ALL",
    "filers": "SELECT form || ' filings', max(report_date) FROM filers GROUP BY ALL",
}


@dg.asset_check(asset="prices")
def prices_are_fresh(context: dg.AssetCheckExecutionContext, bankrisk: BankriskResource) -> dg.AssetCheckResult:
    """The firms' prices, and the index's, are at most `operations.stale_prices_days` old."""
    pipeline = bankrisk.pipeline
    result = freshness(pipeline, "prices", pipeline.settings.operations.stale_prices_days)
    report_rebuilds(pipeline, context.instance)
    return result


@dg.asset_check(asset="filers")
def filings_are_fresh(context: dg.AssetCheckExecutionContext, bankrisk: BankriskResource) -> dg.AssetCheckResult:
    """Each form's latest report date is at most `operations.stale_filings_days` old."""
    pipeline = bankrisk.pipeline
    result = freshness(pipeline, "filers", pipeline.settings.operations.stale_filings_days)
    report_rebuilds(pipeline, context.instance)
    return result


def freshness(pipeline: Pipeline, table: str, limit: int) -> dg.AssetCheckResult:
    def latest_days() -> list[tuple[str, date]]:
        pipeline.current(table)
        return sorted(pipeline.warehouse.connection.execute(_LATEST[table]).fetchall())

    if pipeline.locations.fictional:
        return dg.AssetCheckResult(passed=True, description="Fictional data does not age.")
    ages = [(kind, day, (date.today() - day).days) for kind, day in pipeline.attempt(latest_days)]
    return dg.AssetCheckResult(
        passed=bool(ages) and all(age <= limit for _, _, age in ages),
        severity=dg.AssetCheckSeverity.WARN,
        description="; ".join(f"{kind} end on {day}, {age} days ago" for kind, day, age in ages) or "None is loaded.",
    )


FRESHNESS_CHECKS = [prices_are_fresh, filings_are_fresh]
