"""ΔCoVaR against statsmodels, and the share of a cold run that the spillover measures take."""

import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from statsmodels.regression.quantile_regression import QuantReg

from bankrisk_dagster import models
from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.opening import open_pipeline
from bankrisk_dagster.engine.publish.writing import publish
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import Settings
from benchmarks.reporting import Scoreboard

SETTINGS = Settings().spillovers


def covar(data: Path, board: Scoreboard) -> None:
    with (
        tempfile.TemporaryDirectory() as out,
        open_pipeline(all_steps(), Locations(data, Path(out)), Settings()) as run,
    ):
        run.build("prices")
        prices = run.warehouse.connection.sql("FROM prices WHERE year(date) BETWEEN 2018 AND 2020").df()
    levels = prices.pivot(index="date", columns="ticker", values="return_index")
    returns = levels.pct_change()[-SETTINGS.window :].dropna(axis="columns")
    samples = [(returns[name].to_numpy(), returns.drop(columns=name).mean(axis=1).to_numpy()) for name in returns]
    models.estimate_covar(*samples[0])
    start = time.thread_time()
    ours = [models.estimate_covar(x, y, SETTINGS.quantile) for x, y in samples]
    middle = time.thread_time()
    with warnings.catch_warnings(action="ignore"):
        theirs = [QuantReg(y, np.column_stack([np.ones(len(x)), x])).fit(SETTINGS.quantile).params for x, y in samples]
    our_time, their_time = middle - start, time.thread_time() - middle
    excess = [
        _loss(*sample, our.intercept, our.slope) / _loss(*sample, *their) - 1
        for sample, our, their in zip(samples, ours, theirs, strict=True)
    ]
    each = 1000 / len(samples)
    board.note(f"{len(samples)} firms", f"{our_time * each:.2f} ms, statsmodels {their_time * each:.1f} ms")
    board.at_least("times faster than QuantReg", their_time / our_time, 20)
    board.at_most("fits with a higher loss than QuantReg's", sum(each > 1e-12 for each in excess), 0)


def _loss(x: np.ndarray, y: np.ndarray, intercept: float, slope: float) -> float:
    residuals = y - intercept - slope * x
    return float((residuals * (SETTINGS.quantile - (residuals < 0))).sum())


def share_of_a_run(data: Path, board: Scoreboard) -> None:
    """Without Dagster and the report, which would make the share look smaller."""
    start = time.monotonic()
    with (
        tempfile.TemporaryDirectory() as out,
        open_pipeline(all_steps(), Locations(data, Path(out)), Settings()) as run,
    ):
        for table in run.step_of["covar"].inputs:
            run.build(table)
        before = time.monotonic()
        run.build("covar")
        own = time.monotonic() - before
        publish(run)
    rest = time.monotonic() - start - own
    board.note("spillover measures", f"{own:.1f} s, beside {rest:.0f} s for the rest")
    board.at_most("what they add to a cold run", own / rest, 0.1)
