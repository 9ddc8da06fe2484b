"""How well each measure ranked what followed it."""

import numpy as np
import pandas as pd

from bankrisk_dagster.engine.build.steps import step
from bankrisk_dagster.models.failure import area_under_roc
from bankrisk_dagster.models.stress_studies import rank_correlation

_FEWEST_BANKS = 10
_SIGNIFICANT = 1.96  # standard errors
_USEFUL = 0.2  # of the way from chance to a perfect ranking
_COMPARED = ("2008", "2020", "2023")
_KEY = ["episode", "level", "subject"]


@step()
def track_record(
    episodes: pd.DataFrame, episode_measures: pd.DataFrame, episode_outcomes: pd.DataFrame, signal_record: pd.DataFrame
) -> pd.DataFrame:
    known_on = episodes.set_index("episode")["known_on"]
    pairs = episode_measures.merge(episode_outcomes, on=_KEY)
    rows = []
    for (episode, outcome, measure, kind), banks in pairs.groupby(["episode", "outcome", "measure", "kind"]):
        correlation, _, _ = rank_correlation(banks["risk"], banks["value"], _FEWEST_BANKS)
        if np.isnan(correlation):
            continue
        verdict = _verdict(correlation, len(banks))
        score: float | None = correlation
        failures = None
        if outcome.startswith("failure"):
            failed = banks["value"] == 1
            score, failures = area_under_roc(banks["risk"], failed), failed.sum()
        rating = _rating(correlation if failures is None else 2 * (score or 0) - 1, verdict)
        rows.append((episode, outcome, measure, kind, known_on[episode], len(banks), score, verdict, failures, rating))
    for rule in signal_record.dropna(subset="score").itertuples():
        verdict = _verdict(rule.score, rule.banks)
        found = (rule.banks, rule.score, verdict, None, _rating(rule.score, verdict))
        rows.append((rule.period, "loss in the next year, above $1bn", rule.signal, "filings", pd.NaT, *found))
    columns = ["episode", "outcome", "measure", "kind", "known_on", "banks", "score", "verdict", "failures", "rating"]
    return pd.DataFrame(rows, columns=columns)


def _rating(lead: float, verdict: str) -> str:
    """The size of the lead over chance decides first, since among thousands of banks even a tiny one is significant."""
    if abs(lead) < _USEFUL:
        return "little help"
    return "too few cases" if verdict == "no better than chance" else verdict


def _verdict(correlation: float, banks: int) -> str:
    """For a yes or no, this is the Mann-Whitney test of the area under the ROC curve."""
    surprise = correlation * np.sqrt(banks - 1)
    return "no better than chance" if abs(surprise) < _SIGNIFICANT else "helped" if surprise > 0 else "misled"


@step()
def market_measure_record(episode_measures: pd.DataFrame, episode_outcomes: pd.DataFrame) -> pd.DataFrame:
    """Connectedness covers only the largest banks, so it is scored on those, and does not narrow the others' sample."""
    pairs = episode_measures[episode_measures["kind"] == "market"].merge(episode_outcomes, on=_KEY)
    rows: dict[str, dict[str, object]] = {}
    for episode, own in pairs[pairs["episode"].isin(_COMPARED)].groupby("episode"):
        counts = own[~own["measure"].str.startswith("Connectedness")].groupby("subject").size()
        for measure, banks in own[own["subject"].isin(counts.index[counts == counts.max()])].groupby("measure"):
            correlation, _, _ = rank_correlation(banks["risk"], banks["value"], _FEWEST_BANKS)
            found = {f"in_{episode}": correlation, f"stocks_{episode}": len(banks)}
            rows[measure] = rows.get(measure, {"measure": measure}) | found
    columns = [f"{name}_{episode}" for name in ("in", "stocks") for episode in _COMPARED]
    return pd.DataFrame(list(rows.values()), columns=["measure", *columns])
