"""The failure model of each year, and its back-test."""

import numpy as np
import pandas as pd
from duckdb import DuckDBPyRelation

from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.measures.distress.settings import FailureSettings
from bankrisk_dagster.measures.filings.settings import FilingSettings
from bankrisk_dagster.models.failure import area_under_roc, average_precision, fit_signed_logit

CAPITAL = {"tier1": "tier1_ratio", "equity": "equity_ratio"}
FURTHER = ["income_ratio", "late_ratio", "noncore_ratio", "brokered_ratio", "construction_ratio"]
OPTIONAL = [*FURTHER, "tier1_ratio"]
"""In the order of the bits of the SQL macro `ratios_at_hand`."""
RATIOS = ["equity_ratio", "bad_asset_ratio", *OPTIONAL]

_PROTECTIVE = (*CAPITAL.values(), "income_ratio")
_WORST_SHARE = 0.05


@step(after=["failure_ratios", "bank_failures", "failure_span"])
def failure_models(failure: FailureSettings, filings: FilingSettings, run: Run) -> pd.DataFrame:
    """A model is fitted when a year's December filings are known, and serves them and the next three quarters."""
    connection, pattern = run.warehouse.connection, f"ratios_at_hand({', '.join(OPTIONAL)})"
    wanted = connection.sql(f"""
        SELECT DISTINCT year(report_date + 1) - 1, {pattern} FROM failure_ratios ORDER BY ALL""").fetchall()
    # December's filings are the audited ones, and with one a year each failure counts once.
    history = connection.sql(f"""
        SELECT fdic_cert, year(report_date) + 1 AS known_in,
            {", ".join(RATIOS)},
            failed_within(1, report_date + {filings.known_after_days}, date, listed_from, fitted_to) AS failed
        FROM failure_ratios
        LEFT JOIN (SELECT fdic_cert, max(date) AS date FROM bank_failures GROUP BY 1) USING (fdic_cert), failure_span
        WHERE bad_asset_ratio IS NOT NULL AND failed IS NOT NULL AND month(report_date) = 12
        ORDER BY report_date, fdic_cert""").df()
    rows = []
    for year, at_hand in wanted:
        names = [name for bit, name in enumerate(OPTIONAL) if at_hand >> bit & 1]
        if model := _best_model(history[history["known_in"] <= year], names, failure.min_failures):
            rows.append({"model_year": year, "at_hand": at_hand, **model})
    columns = [f"{name}_{part}" for part in ("slope", "usual") for name in RATIOS]
    return pd.DataFrame(rows, columns=["model_year", "at_hand", "intercept", "failures", "lacks", "capital", *columns])


def _best_model(history: pd.DataFrame, at_hand: list[str], min_failures: int) -> dict[str, object] | None:
    """A ratio that most earlier failures lack is left out. Without Tier 1 capital, book equity takes its place."""
    failures = history[history["failed"]]
    usable = ["equity_ratio", *(name for name in at_hand if failures[name].notna().mean() >= 0.5)]
    further = [name for name in FURTHER if name in usable]
    for capital, ratio in CAPITAL.items():
        if ratio in usable and (model := _fitted(history, [ratio, "bad_asset_ratio", *further], min_failures)):
            return model | {"capital": capital}
    return None


def _fitted(history: pd.DataFrame, used: list[str], min_failures: int) -> dict[str, object] | None:
    rows = history.dropna(subset=used)
    failed = rows["failed"].to_numpy(bool)
    if (count := rows["fdic_cert"][failed].nunique()) < min_failures or failed.all():
        return None
    signs = np.array([-1 if name in _PROTECTIVE else 1 for name in used])
    intercept, *slopes = fit_signed_logit(rows[used].to_numpy(), failed.astype(float), signs)
    lacks = [name.removesuffix("_ratio") for name in FURTHER if name not in used]
    return (
        {"intercept": intercept, "failures": count, "lacks": ", ".join(lacks) or None}
        | {f"{name}_slope": slope for name, slope in zip(used, slopes, strict=True)}
        | {f"{name}_usual": rows[name].median() for name in used}
    )


@step()
def failure_backtest(failure_risk: DuckDBPyRelation) -> pd.DataFrame:
    """A bank with no bad loans has no CSI and counts as safest, and one with no capital has the worst Texas ratio."""
    banks = failure_risk.filter("month(report_date) = 12 AND failed IS NOT NULL AND probability IS NOT NULL")
    scores = "probability AS logit, -coalesce(csi, if(zone = 'red', -1e9, 1e9)) AS csi, coalesce(texas_ratio, 1e9)"
    banks = banks.project(f"year(report_date) AS year, fdic_cert, failed, {scores} AS texas_ratio").order("1, 2").df()
    periods = [(str(year), own) for year, own in banks.groupby("year")]
    rows = []
    for measure in ("logit", "csi", "texas_ratio") if periods else ():
        is_worst = banks.groupby("year")[measure].rank(method="max", ascending=False, pct=True) <= _WORST_SHARE
        for period, own in [*periods, ("all", banks)]:
            failed = own["failed"].astype(bool)
            rows.append(
                {
                    "period": period,
                    "measure": measure,
                    "banks": len(own),
                    "failures": failed.sum(),
                    "expected_failures": own["logit"].sum() if measure == "logit" else None,
                    "area_under_roc": area_under_roc(own[measure], failed),
                    "average_precision": average_precision(own[measure], failed),
                    "share_in_worst": is_worst[own.index][failed].mean(),
                }
            )
    return pd.DataFrame(rows)
