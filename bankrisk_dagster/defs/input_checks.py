"""Checks that the newest prices and filings are recent, and that no quarter is missing. They run every time."""

from collections.abc import Collection, Iterator
from datetime import date
from itertools import groupby

import dagster as dg
import pandas as pd

from bankrisk_dagster.defs.filing_quarters import FORM_NAMES
from bankrisk_dagster.defs.resource import BankriskResource
from bankrisk_dagster.engine.build.runner import Pipeline
from bankrisk_dagster.measures.coverage.rule import Count, last_well_covered

_COUNTS = {
    "prices": """
        SELECT if(starts_with(ticker, '^'), 'index prices', 'firm prices'), date, count(*) FROM prices
        GROUP BY 1, 2 QUALIFY date > max(date) OVER (PARTITION BY starts_with(any_value(ticker), '^')) - 730""",
    "filers": "SELECT form || ' filings', report_date, count(*) FROM filers GROUP BY ALL",
}


def prices_are_fresh(pipeline: Pipeline) -> dg.AssetCheckResult:
    """The firms' prices, and the index's, are at most `operations.stale_prices_days` old."""
    return freshness(pipeline, "prices", pipeline.settings.operations.stale_prices_days)


def filings_are_fresh(pipeline: Pipeline) -> dg.AssetCheckResult:
    """Each form's latest well-covered quarter is at most `operations.stale_filings_days` old."""
    return freshness(pipeline, "filers", pipeline.settings.operations.stale_filings_days)


def no_quarter_is_missing(pipeline: Pipeline) -> dg.AssetCheckResult:
    """Each form has every quarter from its first to its last. See `filing_quarters`."""
    sql = """
        SELECT form, lag(report_date) OVER (PARTITION BY form ORDER BY report_date) AS before, report_date
        FROM (SELECT DISTINCT form, report_date FROM filers) QUALIFY report_date - before > 100 ORDER BY ALL"""
    gaps = pipeline.attempt(lambda: pipeline.warehouse.connection.execute(sql).fetchall())
    lacking = "; ".join(
        f"{FORM_NAMES[form]} lack {', '.join(_quarters_between(*days) for _, *days in own)}"
        for form, own in groupby(gaps, key=lambda gap: gap[0])
    )
    if lacking:
        pipeline.reporter.warn(lacking)
    return dg.AssetCheckResult(passed=not gaps, severity=dg.AssetCheckSeverity.WARN, description=lacking or None)


def _quarters_between(before: date, after: date) -> str:
    return " to ".join(dict.fromkeys([str(pd.Period(before, "Q") + 1), str(pd.Period(after, "Q") - 1)]))


def freshness(pipeline: Pipeline, table: str, limit: int) -> dg.AssetCheckResult:
    def latest_days() -> list[tuple[str, date]]:
        pipeline.content(table)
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


_CHECKS = {prices_are_fresh: "prices", filings_are_fresh: "filers", no_quarter_is_missing: "filers"}


def input_check_specs(tables: Collection[str]) -> list[dg.AssetCheckSpec]:
    own = {check: table for check, table in _CHECKS.items() if table in tables}
    return [dg.AssetCheckSpec(check.__name__, asset=table, description=check.__doc__) for check, table in own.items()]


def input_check_results(
    tables: Collection[str], context: dg.AssetExecutionContext, bankrisk: BankriskResource
) -> Iterator[dg.AssetCheckResult | dg.AssetMaterialization | dg.AssetCheckEvaluation]:
    """The results of the selected checks on these tables."""
    for check, table in _CHECKS.items():
        key = dg.AssetCheckKey(dg.AssetKey(table), check.__name__)
        if table in tables and key in context.selected_asset_check_keys:
            with bankrisk.plain_failures():
                bankrisk.pipeline.build(table)
                yield from bankrisk.recorder.rebuilds()
                yield check(bankrisk.pipeline)._replace(asset_key=key.asset_key, check_name=key.name)
