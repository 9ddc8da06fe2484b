"""Checks that the newest prices and filings are recent. They depend on today's date, so they run every time."""

from datetime import date
from itertools import groupby

import dagster as dg

from bankrisk_dagster.defs.recording import report_rebuilds
from bankrisk_dagster.defs.resource import BankriskResource
from bankrisk_dagster.engine.runner import Pipeline
from bankrisk_dagster.measures.coverage.rule import Count, last_well_covered

_COUNTS = {
    "prices": """
        SELECT if(starts_with(ticker, '^'), 'index prices', 'firm prices'), date, count(*) FROM prices
        GROUP BY 1, 2 QUALIFY date > max(date) OVER (PARTITION BY starts_with(any_value(ticker), '^')) - 730""",
    "filers": "SELECT form || ' filings', report_date, count(*) FROM filers GROUP BY ALL",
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
    """Each form's latest well-covered quarter is at most `operations.stale_filings_days` old."""
    pipeline = bankrisk.pipeline
    result = freshness(pipeline, "filers", pipeline.settings.operations.stale_filings_days)
    report_rebuilds(pipeline, context.instance)
    return result


def freshness(pipeline: Pipeline, table: str, limit: int) -> dg.AssetCheckResult:
    def latest_days() -> list[tuple[str, date]]:
        pipeline.current(table)
        counted = sorted(pipeline.warehouse.connection.execute(_COUNTS[table]).fetchall())
        min_share = pipeline.settings.coverage.min_share
        return [
            (kind, last_well_covered([Count(day, banks, 0) for _, day, banks in rows], min_share))
            for kind, rows in groupby(counted, key=lambda row: row[0])
        ]

    if pipeline.locations.fictional:
        return dg.AssetCheckResult(passed=True, description="Fictional data does not age.")
    ages = [(kind, day, (date.today() - day).days) for kind, day in pipeline.attempt(latest_days)]
    return dg.AssetCheckResult(
        passed=bool(ages) and all(age <= limit for _, _, age in ages),
        severity=dg.AssetCheckSeverity.WARN,
        description="; ".join(f"{kind} end on {day}, {age} days ago" for kind, day, age in ages) or "None is loaded.",
    )


FRESHNESS_CHECKS = [prices_are_fresh, filings_are_fresh]
