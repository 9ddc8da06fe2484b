"""Reads the scenarios, and turns each into loss rates for the report dates that it applies to."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from bankrisk_dagster.engine.build.reading import read_part, resolved
from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.ingest.datasets.loan_categories import CATEGORIES
from bankrisk_dagster.ingest.datasets.scenarios import HORIZON, SCENARIOS
from bankrisk_dagster.measures.stress import loss_model
from bankrisk_dagster.measures.stress.loss_model import LAST_FITTED, LEVELS, QUARTERS, SEEDS
from bankrisk_dagster.settings.inputs import InputSettings

# In 2008-10 the industry kept this share of its revenue before provisions, while unemployment rose five points.
_CRISIS_REVENUE, _CRISIS_UNEMPLOYMENT = 0.76, 0.05
_DAYS_TO_DISCLOSURE = 180
# A path's first change in prices differs from its second by more than this only if the index has been revised.
_MOST_BEND = 0.1


class _Scenario(NamedTuple):
    name: str
    rates: np.ndarray
    """By quarter and category."""
    revenue_factor: float = _CRISIS_REVENUE
    is_adjusted: bool = True
    path_start: pd.Timestamp | None = None
    doubt: str | None = None


@step("scenario_paths", "scenario_loss_rates", reads=["scenarios"])
def load_scenarios(inputs: InputSettings, run: Run) -> dict[str, pd.DataFrame]:
    files = read_part("scenarios", SCENARIOS, inputs, run)
    return {
        "scenario_paths": resolved(files, "scenario_paths", run, "date"),
        "scenario_loss_rates": resolved(files, "scenario_loss_rates", run, None),
    }


@step(seeds=SEEDS)
def scenario_rates(
    projection_dates: pd.DataFrame,
    scenario_paths: pd.DataFrame,
    scenario_loss_rates: pd.DataFrame,
    fed_loss_rates: pd.DataFrame,
    run: Run,
) -> pd.DataFrame:
    paths = list(_from_paths(scenario_paths))
    given = []
    for name, rows in scenario_loss_rates.groupby("scenario"):
        if any(path.name == name for path in paths):
            cause = "a path has the same name, so its loss rates are left out"
            run.issue("warning", f"scenario {name}", cause, rows["source_file"].iloc[0])
        else:
            given.append(_Scenario(str(name), _spread(rows), is_adjusted=False))
    found = [
        (scenario.name, day, quarter, category, rate, *scenario[2:])
        for day, is_latest in zip(projection_dates["report_date"], projection_dates["is_latest"], strict=True)
        for scenario in (
            *_built_in(day, fed_loss_rates),
            *given,
            *(path for path in paths if is_latest or path.path_start == day),
        )
        for quarter, rates in enumerate(scenario.rates, 1)
        for category, rate in zip(CATEGORIES, rates, strict=True)
    ]
    columns = ["scenario", "report_date", "quarter", "category", "loss_rate", *_Scenario._fields[2:]]
    return pd.DataFrame(found, columns=columns).astype({"report_date": "datetime64[s]", "path_start": "datetime64[s]"})


def _spread(rows: pd.DataFrame) -> np.ndarray:
    return loss_model.spread_out(rows.set_index("category")["loss_rate"][list(CATEGORIES)].to_numpy())


def _built_in(day: pd.Timestamp, fed_loss_rates: pd.DataFrame) -> Iterator[_Scenario]:
    hindsight = "hindsight: the loss rates are those of 2008-11" if day < pd.Timestamp("2011-12-31") else None
    yield _Scenario("crisis_2008", loss_model.crisis_rates(), doubt=hindsight)
    known = fed_loss_rates[fed_loss_rates["start_date"] <= day - pd.Timedelta(days=_DAYS_TO_DISCLOSURE)]
    if len(known):
        yield _Scenario("fed_calibrated", _spread(known[known["start_date"] == known["start_date"].max()]))


def _from_paths(scenario_paths: pd.DataFrame) -> Iterator[_Scenario]:
    histories, paths = dict[str, pd.DataFrame](), dict[str, pd.DataFrame]()
    for name, rows in scenario_paths.groupby("scenario"):
        levels = rows.set_index(pd.PeriodIndex(rows["date"], freq="Q"))[list(LEVELS)].sort_index()
        (histories if rows["is_history"].any() else paths)[str(name)] = levels
    for name, path in paths.items():
        start = path.index[0] - 1
        before, doubt = _year_before(path, list(histories.values()))
        levels = pd.concat([before, path.reindex(pd.period_range(start + 1, periods=QUARTERS)).ffill()])
        rise = levels["unemployment"][4 : 4 + HORIZON].max() - before["unemployment"].iloc[-1]
        revenue = 1 - (1 - _CRISIS_REVENUE) * np.clip(rise / _CRISIS_UNEMPLOYMENT, 0, 1)
        hindsight = "hindsight: the coefficients are from data to 2019" if start < pd.Period(LAST_FITTED) else None
        doubts = "; ".join(filter(None, [doubt, hindsight])) or None
        yield _Scenario(name, loss_model.path_rates(levels), revenue, True, start.end_time.normalize(), doubts)


def _year_before(path: pd.DataFrame, histories: list[pd.DataFrame]) -> tuple[pd.DataFrame, str | None]:
    """From the earliest edition of history that reaches the path, since later ones revise the indices."""
    quarters = pd.period_range(end=path.index[0] - 1, periods=4)
    first, second = path.iloc[0], path.iloc[1]
    guessed = first**2 / second
    editions = [history for history in histories if quarters.isin(history.index).all()]
    if not editions:
        doubt = "no history in scenarios/ reaches the path's start, so its first quarter is taken to be like its second"
        return pd.DataFrame([guessed] * 4, quarters), doubt
    edition = min(editions, key=lambda history: history.index[-1])
    before = edition.loc[quarters].copy()
    if edition.index[-1] == quarters[-1]:
        return before, None
    for name in LEVELS[1:]:
        if abs(np.log(ratio := guessed[name] / before[name].iloc[-1])) > _MOST_BEND:
            before[name] *= ratio
    return before, "hindsight: the path starts from a later edition of history than its own"
