"""How the projections did against the Federal Reserve's results, against 2008-10, and beside SRISK."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from bankrisk_dagster.engine.build.steps import step
from bankrisk_dagster.models.failure import area_under_roc
from bankrisk_dagster.models.stress_studies import rank_correlation

_LARGE = 10_000
_BESIDE_SRISK = {
    "loan loss and market loss": ("loan_loss", "market_loss"),
    "shortfall and SRISK": ("shortfall", "srisk"),
    "leverage and market leverage": ("leverage_ratio_min", "stressed_market_leverage"),
}


class _Score(NamedTuple):
    test: str
    period: str
    outcome: str
    method: str
    banks: int
    rank_correlation: float | None = None
    mean_error: float | None = None
    total_ratio: float | None = None
    area_under_roc: float | None = None
    hindsight: str | None = None


@step()
def projection_record(
    projections_against_fed: pd.DataFrame,
    projections_against_2008: pd.DataFrame,
    projections_beside_srisk: pd.DataFrame,
) -> pd.DataFrame:
    scores = [
        *_against_the_fed(projections_against_fed),
        *_against_2008(projections_against_2008),
        *_beside_srisk(projections_beside_srisk),
    ]
    return pd.DataFrame([score for score in scores if score.banks], columns=_Score._fields)


def _compared(ours: pd.Series, theirs: pd.Series) -> tuple[int, float, float]:
    correlation, _, banks = rank_correlation(ours, theirs)
    return banks, correlation, (ours - theirs).abs().mean()


def _against_the_fed(results: pd.DataFrame) -> Iterator[_Score]:
    hindsight = {
        "the mean": "it is the mean of the results themselves",
        "fed_calibrated": "devised after the tests of 2022-25",
    }
    for (exercise, method), own in results.groupby(["exercise", "method"]):
        test, note = ("the Fed's results", str(exercise)), hindsight.get(str(method), own["doubt"].iloc[0])
        total = own["loan_loss"].sum() / own["fed_loan_loss"].sum()
        for outcome, name in {"loan loss rate": "loan_loss_rate", "fall in CET1": "cet1_fall"}.items():
            banks, correlation, error = _compared(own[name], own[f"fed_{name}"])
            ratio = total if name == "loan_loss_rate" else None
            yield _Score(*test, outcome, str(method), banks, correlation, error, ratio, hindsight=note)


def _against_2008(banks: pd.DataFrame) -> Iterator[_Score]:
    hindsight = "its rates and small banks' factors come from this crisis"
    for period, own in {"all banks": banks, "above $10bn": banks[banks["total_assets"] >= _LARGE]}.items():
        known = own.dropna(subset=["actual_loss_rate", "loan_loss_rate"])
        actual, test = known["actual_loss_rate"], ("2008-10", period, "loan loss rate")
        total = known["loan_loss_rate"].mean() / actual.mean() if actual.sum() else None
        yield _Score(*test, "crisis_2008", *_compared(known["loan_loss_rate"], actual), total, hindsight=hindsight)
        yield _Score(*test, "leverage", *_compared(-known["leverage_ratio_start"], actual)[:2])
        yield _Score(*test, "construction loans", *_compared(known["construction_to_assets"], actual)[:2])
        known = own.dropna(subset="failed")
        risks = {
            "crisis_2008": -known["leverage_ratio_min"],
            "leverage": -known["leverage_ratio_start"],
            "construction loans": known["construction_to_assets"],
        }
        for method, risk in risks.items():
            area = area_under_roc(risk, known["failed"].astype(bool))
            note = hindsight if method == "crisis_2008" else None
            yield _Score("2008-10", period, "failure by 2011", method, len(known), area_under_roc=area, hindsight=note)


def _beside_srisk(firms: pd.DataFrame) -> Iterator[_Score]:
    for (day, scenario), own in firms.groupby(["report_date", "scenario"]):
        for outcome, (ours, theirs) in _BESIDE_SRISK.items():
            yield _Score("SRISK", str(day)[:10], outcome, str(scenario), *_compared(own[ours], own[theirs])[:2])
