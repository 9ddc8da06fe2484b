"""`coverage`, and the parts of it that system totals need before the later measures can be built."""

from collections.abc import Iterable

import pandas as pd

from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.measures.coverage.counting import MEASURES, coverage_of
from bankrisk_dagster.settings.coverage import CoverageSettings

_FILINGS = ["balance_sheets", "fdic_financials"]
_DRAWDOWNS = ["credit_line_drawdowns"]
_VOLATILITY = ["merton_volatility"]
_SRISK = ["srisk", "srisk_c"]
_OTHERS = [name for name in MEASURES if name not in (*_FILINGS, *_DRAWDOWNS, *_VOLATILITY, *_SRISK)]


def _covered(measures: Iterable[str], settings: CoverageSettings, run: Run) -> pd.DataFrame:
    return pd.concat([coverage_of(run.warehouse.connection, name, settings.min_share) for name in measures])


@step(after=_FILINGS)
def filing_coverage(settings: CoverageSettings, run: Run) -> pd.DataFrame:
    return _covered(_FILINGS, settings, run)


@step(after=["balance_sheets", *_DRAWDOWNS])
def drawdown_coverage(settings: CoverageSettings, run: Run) -> pd.DataFrame:
    return _covered(_DRAWDOWNS, settings, run)


@step(after=_VOLATILITY)
def volatility_coverage(settings: CoverageSettings, run: Run) -> pd.DataFrame:
    return _covered(_VOLATILITY, settings, run)


@step(after=_SRISK)
def srisk_coverage(settings: CoverageSettings, run: Run) -> pd.DataFrame:
    return _covered(_SRISK, settings, run)


@step(after=["balance_sheets", "bank_signals", *(name for name in _OTHERS if MEASURES[name].rows != "bank_signals")])
def coverage(
    filing_coverage: pd.DataFrame,
    drawdown_coverage: pd.DataFrame,
    volatility_coverage: pd.DataFrame,
    srisk_coverage: pd.DataFrame,
    settings: CoverageSettings,
    run: Run,
) -> pd.DataFrame:
    parts = [filing_coverage, drawdown_coverage, volatility_coverage, srisk_coverage]
    rows = pd.concat([*parts, _covered(_OTHERS, settings, run)])
    return rows.assign(date=pd.to_datetime(rows["date"]))
