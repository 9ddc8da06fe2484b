"""The papers' tests, run on the loaded data.

The models are imported inside the steps, so that commands which estimate nothing do not wait for SciPy.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import pandas as pd

from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.measures.studies.settings import StudySettings

if TYPE_CHECKING:
    from bankrisk_dagster.models.regression import Limits, Study


@step()
def liquidity_regressions(
    study_windows: pd.DataFrame,
    return_samples: pd.DataFrame,
    system_drawdowns: pd.DataFrame,
    settings: StudySettings,
    run: Run,
) -> pd.DataFrame:
    from bankrisk_dagster.models.liquidity_studies import drawdown_regressions, nested_regressions, return_regressions

    limits, studies = _limits(settings), {}
    for name in study_windows.loc[study_windows["purpose"] == "regression", "study"]:
        firms = return_samples[return_samples["study"] == name]
        usable = firms[firms["status"] == "ok"]
        if len(usable) >= settings.min_observations:
            studies[name] = return_regressions(usable, limits, settings.min_term_coverage)
            commercial = usable[usable["is_commercial_bank"].eq(True)]
            if len(commercial) >= settings.min_observations:
                studies[f"{name}_commercial_banks"] = nested_regressions(commercial, limits)
        else:
            _log_skip(run, name, f"skipped: {_shortage(firms)}")
    if _has_rows("system_drawdowns", system_drawdowns, "system_drawdowns", run):
        studies["system_drawdowns"] = drawdown_regressions(system_drawdowns, settings.newey_west_lags, limits)
    return _results(studies, run)


def _shortage(firms: pd.DataFrame) -> str:
    if firms.empty:
        return "no bank in the firm list has prices at the window's start"
    causes = "; ".join(f"{status} for {count}" for status, count in firms["status"].value_counts().items())
    return f"too few of the {len(firms)} listed banks can be used ({causes})"


@step()
def regression_results(
    liquidity_regressions: pd.DataFrame,
    lending_relationships: pd.DataFrame,
    failure_history: pd.DataFrame,
    stress_test_banks: pd.DataFrame,
    settings: StudySettings,
    run: Run,
) -> pd.DataFrame:
    from bankrisk_dagster.models.failure_study import failure_regressions
    from bankrisk_dagster.models.liquidity_studies import lending_regressions
    from bankrisk_dagster.models.stress_studies import volatility_regressions

    limits, lags, studies = _limits(settings), settings.newey_west_lags, {}
    if _has_rows("lending", lending_relationships, "lending_relationships", run):
        studies["lending"] = lending_regressions(lending_relationships, limits)
    if _has_rows("bank_failures", failure_history, "failure_history", run):
        paper_years = failure_history[failure_history["report_date"].between("1998-01-01", "2017-12-31")]
        studies["bank_failures"] = failure_regressions(failure_history, lags, limits)
        studies["bank_failures_1998_2017"] = failure_regressions(paper_years, lags, limits)
    for exercise, banks in stress_test_banks.groupby("exercise"):
        studies[f"volatility after {exercise}"] = volatility_regressions(banks, limits)
    return _stacked([liquidity_regressions, _results(studies, run)])


@step("stress_test_comparison", "stress_test_forecasts")
def rank_stress_tests(stress_test_banks: pd.DataFrame, settings: StudySettings, run: Run) -> dict[str, pd.DataFrame]:
    from bankrisk_dagster.models.stress_studies import compare_rankings, score_forecasts

    tables = {}
    for table, score in (("stress_test_comparison", compare_rankings), ("stress_test_forecasts", score_forecasts)):
        found = []
        for exercise, banks in stress_test_banks.groupby("exercise"):
            rows = score(banks, settings.min_observations, settings.min_group_banks)
            found.append(rows.assign(exercise=exercise, start_date=banks["start_date"].min()))
            if rows.empty:
                cause = f"fewer than {settings.min_observations} of its {len(banks)} banks have any pair of measures"
                run.issue("info", exercise, f"skipped: {cause}", source=table)
        tables[table] = _stacked(found)
    return tables


def _limits(settings: StudySettings) -> "Limits":
    from bankrisk_dagster.models.regression import Limits

    return Limits(settings.min_observations, settings.min_spare_observations, settings.min_control_coverage)


def _has_rows(study: str, sample: pd.DataFrame, table: str, run: Run) -> bool:
    if sample.empty:
        _log_skip(run, study, f"skipped: it needs {catalog.tables()[table].needs}")
    return not sample.empty


def _log_skip(run: Run, subject: str, message: str) -> None:
    run.issue("info", subject, message, source="regression_results")


def _results(studies: Mapping[str, "Study"], run: Run) -> pd.DataFrame:
    """The studies' rows. Studies that lost the same models for the same cause share an issue."""
    losers = defaultdict(list)
    for name, study in studies.items():
        if study.results.empty:
            _log_skip(run, name, f"skipped: {next(iter(study.skipped.values()))}")
            continue
        for cause in dict.fromkeys(study.skipped.values()):
            models = ", ".join(model for model, reason in study.skipped.items() if reason == cause)
            losers[f"{cause}, so these models were skipped: {models}"].append(name)
    for message, names in losers.items():
        _log_skip(run, ", ".join(names), message)
    return _stacked(study.results.assign(study=name) for name, study in studies.items())


def _stacked(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    filled = [frame for frame in frames if not frame.empty]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()
