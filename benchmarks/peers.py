"""The market models against other packages, on the same inputs.

Times are CPU seconds of the calling thread, taken after a first call has compiled each side, so a busy machine or an
idle BLAS thread changes little.
"""

import json
import random
import subprocess
import tempfile
import time
import venv
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from merton.calibration.vassalou_xing import vassalou_xing
from multiarch import DCC
from scipy.stats import norm

from bankrisk_dagster import models
from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.opening import open_pipeline
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.models.caller_prices import checked_history
from bankrisk_dagster.models.dcc import fit_dcc
from bankrisk_dagster.models.lrmes import Market
from bankrisk_dagster.models.returns import daily_returns, day_numbers
from bankrisk_dagster.settings import Settings
from benchmarks.reporting import Scoreboard

SETTINGS = Settings()
INDEX = SETTINGS.market.index
FIRM_DATES = 40
FRDS_FIRMS, FRDS_PATHS = 2, 40_000
FRDS_REQUIREMENTS = ("frds==2.4.1", "numpy<2")


def gjr_dcc(data: Path, board: Scoreboard) -> None:
    """Both estimate in two steps and neither maximizes the total, so each step's own likelihood is what is judged."""

    def ours(returns: pd.DataFrame) -> Any:
        return models.fit_gjr_dcc(returns.iloc[:, 0], returns[INDEX])

    def theirs(returns: pd.DataFrame) -> Any:
        return DCC(returns, vol="gjr", mean="zero").fit(se=None)

    samples = [_paired_returns(data, ticker, date) for ticker, date in _firm_dates(data)]
    totals, steps = [], []
    for our, their in _race(board, "multiarch", ours, theirs, samples, target=10):
        residuals = np.asarray(their.std_resid).T.copy()
        margins = (norm.logpdf(residuals) - np.log(np.asarray(their.conditional_volatility)).T).sum(axis=1)
        days = np.arange(len(residuals[0]))
        correlation = fit_dcc(residuals[0], days, residuals[1], days).log_likelihood - (their.loglik - margins.sum())
        steps.append([our.firm.log_likelihood - margins[0], our.market.log_likelihood - margins[1], correlation])
        totals.append(our.log_likelihood - their.loglik)
    for name, gains in {"each step's": np.array(steps), "the total": np.array(totals)}.items():
        counts = f"{(gains > 0.01).sum()} higher, {(gains < -0.01).sum()} lower"
        board.note(f"{name} log-likelihood over multiarch's", f"{gains.min():.4f} to {gains.max():.4f}; {counts}")
    board.at_most("steps more than 0.01 below multiarch's", int((np.array(steps) < -0.01).sum()), 0)


def merton(data: Path, board: Scoreboard) -> None:
    """Each firm is given debt of nine times its equity. The peer has no correction for thin trading, so it is off."""

    def ours(path: pd.Series) -> float:
        as_the_peer_does = {"discount_debt": True, "thin_share": 1, "max_unchanged_days": 252}
        return models.estimate_merton(path, 100, 900, 0.03, **as_the_peer_does).asset_volatility

    def theirs(path: pd.Series) -> float:
        return vassalou_xing(equity=100 * path.to_numpy() / path.iloc[-1], debt=900, rf=0.03, T=1).asset_vol

    samples = [_prices(data)[ticker][:date].dropna().iloc[-253:] for ticker, date in _firm_dates(data)]
    differences = [abs(our - their) for our, their in _race(board, "merton", ours, theirs, samples, target=50)]
    board.note("difference in asset volatility", f"median {np.median(differences):.1e}, most {max(differences):.1e}")


def lrmes(data: Path, board: Scoreboard) -> None:
    """At the end of the market's wildest month, which favours frds's plain sampling, and on the last day."""
    prices, firms = _prices(data), _tables(data)["firm_dates"]
    swings = np.log(prices[INDEX].dropna()).diff().rolling(21).std()
    dates = firms["date"][firms["date"] >= firms["date"].min() + pd.DateOffset(years=2)].unique()
    _our_panel(data, dates.min())
    with _frds_environment() as python:
        for date in (swings.reindex(dates).idxmax(), dates.max()):
            seconds, estimates = _our_panel(data, date)
            each = seconds / len(estimates)
            board.note(f"{date.date()}: ours, {len(estimates)} firms", f"{1000 * each:.2f} ms a firm, market included")
            costs = [
                _frds_seconds(python, _paired_returns(data, ticker, date), estimates[ticker].lrmes_simulated_se, board)
                for ticker in random.Random(0).sample(sorted(estimates), FRDS_FIRMS)
            ]
            board.at_least(f"{date.date()}: times faster than frds at equal error", np.mean(costs) / each, 500)


def _our_panel(data: Path, date: pd.Timestamp) -> tuple[float, dict[str, Any]]:
    prices, firms, options = _prices(data), _tables(data)["firm_dates"], SETTINGS.lrmes
    start, day, estimates = time.thread_time(), int(day_numbers(date.date())), {}
    calendar, levels, _ = checked_history(prices[INDEX], None, is_index=True)
    market = Market(daily_returns(calendar, levels, options.max_unchanged_days), day, options)
    for ticker in firms["ticker"][firms["date"] == date]:
        days, closes, _ = checked_history(prices[ticker], date, calendar)
        with suppress(models.NotEstimable):
            returns = daily_returns(days, closes, options.max_unchanged_days, calendar)
            estimates[ticker] = market.lrmes(returns, int(days[-1]))
    return time.thread_time() - start, estimates


@contextmanager
def _frds_environment() -> Iterator[Path]:
    """Beside NumPy 2, frds falls back to Python and takes many minutes for a fit, which would flatter us."""
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        python = Path(folder, "bin", "python")
        subprocess.run([python, "-m", "pip", "install", "-q", "--no-compile", *FRDS_REQUIREMENTS], check=True)
        yield python


def _frds_seconds(python: Path, returns: pd.DataFrame, error: float, board: Scoreboard) -> float:
    """Its fit, plus its time for a path times the paths that would bring its standard error down to `error`."""
    options = SETTINGS.lrmes
    request = {"horizon": options.horizon, "fall": options.market_fall, "paths": FRDS_PATHS}
    request["returns"] = np.expm1(returns.to_numpy()).T.tolist()
    command = [python, "-I", "-W", "ignore", Path(__file__).with_name("frds_script.py")]
    found = json.loads(subprocess.check_output(command, input=json.dumps(request), text=True))
    # Its paths get our cap on gains, which can only lower its error. With too few crises it pays for no more paths.
    gains = np.minimum(found["crises"], options.max_gain)
    paths = FRDS_PATHS * (gains.var(ddof=1) / len(gains) / error**2 if len(gains) > 1 else 1)
    seconds = found["fit_seconds"] + paths * found["path_seconds"]
    board.note(
        f"  frds on {returns.columns[0]}, {len(gains)} crises in {FRDS_PATHS:,} paths",
        f"{seconds:.1f} s: fit {found['fit_seconds']:.1f} s, {paths:,.0f} paths of {1e6 * found['path_seconds']:.0f}µs",
    )
    return seconds


def _race(board: Scoreboard, peer: str, ours: Callable, theirs: Callable, samples: list, target: float) -> list[list]:
    """Time both sides on each sample in turn, and return their results."""
    ours(samples[0]), theirs(samples[0])
    runs = [[_timed(partial(side, sample)) for side in (ours, theirs)] for sample in samples]
    our_ms, their_ms = 1000 * np.mean([[seconds for seconds, _ in run] for run in runs], axis=0)
    board.note(f"mean over {len(samples)} firm-dates", f"ours {our_ms:.2f} ms, {peer} {their_ms:.0f} ms")
    board.at_least(f"times faster than {peer}", their_ms / our_ms, target)
    return [[result for _, result in run] for run in runs]


def _timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.thread_time()
    result = work()
    return time.thread_time() - start, result


@cache
def _tables(data: Path) -> dict[str, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as out, open_pipeline(all_steps(), Locations(data, Path(out)), SETTINGS) as run:
        run.build("firm_dates")
        query = run.warehouse.connection.execute
        return {
            "prices": query("SELECT ticker, date, return_index FROM prices").df(),
            "firm_dates": query("SELECT ticker, date FROM firm_dates ORDER BY ALL").df(),
        }


@cache
def _prices(data: Path) -> pd.DataFrame:
    return _tables(data)["prices"].pivot(index="date", columns="ticker", values="return_index")


def _firm_dates(data: Path) -> Iterator[tuple[str, pd.Timestamp]]:
    """A seeded sample of the firm-dates that have two years of prices."""
    rows = _tables(data)["firm_dates"]
    seasoned = rows[rows["date"] >= rows.groupby("ticker")["date"].transform("min") + pd.DateOffset(years=2)]
    return seasoned.sample(FIRM_DATES, random_state=0).itertuples(index=False)


def _paired_returns(data: Path, ticker: str, date: pd.Timestamp) -> pd.DataFrame:
    return np.log(_prices(data).loc[:date, [ticker, INDEX]].dropna()).diff().dropna().iloc[-SETTINGS.lrmes.window :]
