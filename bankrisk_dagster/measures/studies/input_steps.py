"""What the studies read besides the measures: their own files, their windows and the papers' figures."""

import pandas as pd

from bankrisk_dagster.engine.build.reading import read_part, resolved
from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.ingest.datasets.stress_tests import STRESS_TESTS
from bankrisk_dagster.ingest.datasets.studies import STUDIES
from bankrisk_dagster.locations import REFERENCE_DIR
from bankrisk_dagster.measures.studies.settings import StudySettings
from bankrisk_dagster.measures.warning.settings import ScorecardSettings
from bankrisk_dagster.settings.inputs import InputSettings

_PAPER_WINDOWS = {
    "covid_crash": ("2020-01-01", "2020-03-23"),
    "covid_january": ("2020-01-01", "2020-01-31"),
    "covid_february": ("2020-02-01", "2020-02-29"),
    "covid_march": ("2020-03-01", "2020-03-23"),
    "covid_recovery": ("2020-03-24", "2020-06-30"),
    "covid_april": ("2020-04-01", "2020-04-30"),
    "covid_may": ("2020-05-01", "2020-05-31"),
    "covid_june": ("2020-06-01", "2020-06-30"),
} | {
    f"crisis_{quarter}".lower(): (quarter.start_time, quarter.end_time)
    for quarter in pd.period_range("2007Q1", "2009Q1", freq="Q")
}
_OWN_INPUTS = ("firm_characteristics", "new_loans", "borrower_prices", "credit_series")
_EPISODES = {"march_2020": ("2020-03-01", "2020-03-31"), "march_2023": ("2023-03-01", "2023-03-31")}


@step("stress_test_results", "fed_loss_rates", reads=["stress_tests"])
def stress_test_results(inputs: InputSettings, run: Run) -> dict[str, pd.DataFrame]:
    files = read_part("stress_tests", STRESS_TESTS, inputs, run)
    return {table: resolved(files, table, run, "start_date") for table in ("stress_test_results", "fed_loss_rates")}


@step(*_OWN_INPUTS, reads=["studies"])
def load_studies(inputs: InputSettings, run: Run) -> dict[str, pd.DataFrame]:
    files = read_part("studies", STUDIES, inputs, run)
    return {table: resolved(files, table, run, "date") for table in _OWN_INPUTS}


@step()
def study_windows(studies: StudySettings, scorecard: ScorecardSettings) -> pd.DataFrame:
    rows = [
        (purpose, name, pd.Timestamp(start).date(), pd.Timestamp(end).date())
        for purpose, usual, own in (
            ("regression", _PAPER_WINDOWS, studies.windows),
            ("scorecard", _EPISODES, scorecard.episodes),
        )
        for name, (start, end) in (usual | {name: (span.start, span.end) for name, span in own.items()}).items()
    ]
    return pd.DataFrame(rows, columns=["purpose", "study", "start_date", "end_date"])


@step(seeds=["published_figures.csv"])
def published_figures() -> pd.DataFrame:
    return pd.read_csv(REFERENCE_DIR / "published_figures.csv", dtype=str, encoding="utf-8")
