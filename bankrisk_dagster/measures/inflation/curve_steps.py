"""Treasury, swap and mortgage zero curves at month ends."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from bankrisk_dagster.engine.build.steps import Run, step
from bankrisk_dagster.measures.inflation.settings import CurveSettings
from bankrisk_dagster.models.curves import Curve, Svensson, fit_spread, fit_svensson, par_yields
from bankrisk_dagster.models.payments import YEARS

MATURITIES = np.array([0.25, 0.5, *YEARS[1:]])
# Shorter bills trade on money-market quirks. Three-month LIBOR is the swaps' floating leg; longer LIBOR is not.
_SHORTEST_TENOR = 0.25


class _Quotes(NamedTuple):
    """In order of date. They are arrays, since taking a few rows from a frame costs more than fitting them."""

    dates: np.ndarray
    maturities: np.ndarray
    rates: np.ndarray
    are_swaps: np.ndarray

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "_Quotes":
        rows = rows.assign(is_swap=rows["instrument"] == "swap").sort_values(["date", "instrument", "maturity"])
        return cls(*(rows[name].to_numpy() for name in ("date", "maturity", "rate", "is_swap")))

    def rows(self, first: pd.Timestamp, last: pd.Timestamp) -> slice:
        first_day, last_day = (day.asm8.astype(self.dates.dtype) for day in (first, last))
        return slice(self.dates.searchsorted(first_day), self.dates.searchsorted(last_day, "right"))

    def between(self, first: pd.Timestamp, last: pd.Timestamp) -> "_Quotes":
        """The latest quote of these days for each maturity, shortest first."""
        rows = self.rows(first, last)
        latest = rows.stop - 1 - np.unique(self.maturities[rows][::-1], return_index=True)[1]
        return _Quotes(*(values[latest] for values in self))


@step()
def yield_curves(
    rates: pd.DataFrame, fed_curve_parameters: pd.DataFrame, curves: CurveSettings, run: Run
) -> pd.DataFrame:
    start = pd.Timestamp(curves.start)
    quotes = rates[(rates["date"] >= start) & (rates["maturity"] >= _SHORTEST_TENOR)].dropna(subset="rate")
    fed = fed_curve_parameters[fed_curve_parameters["date"] >= start].set_index("date")
    swap_quotes = _Quotes.of(_swap_quotes(quotes))
    treasury_quotes = quotes[quotes["instrument"] == "treasury"]
    mortgage_rates, ten_year = (
        _Quotes.of(quotes[(quotes["instrument"] == name) & (quotes["maturity"] == years)])
        for name, years in (("mortgage", 30), ("treasury", 10))
    )
    refused: dict[str, list[pd.Timestamp]] = {"treasury": [], "swap": []}
    rows = []
    for date, treasury, source in _treasury_curves(treasury_quotes, fed, curves, refused["treasury"], run):
        recent = swap_quotes.between(date - pd.Timedelta(days=curves.swap_quote_days), date)
        rows.append(("treasury", date, np.expm1(treasury(MATURITIES)), source))
        rows.append(("swap", date, *_swap_yields(treasury, recent, curves, refused["swap"])))
        rows.append(("mortgage", date, *_mortgage_yields(treasury, date, mortgage_rates, ten_year, curves)))
    for name, dates in refused.items():
        if dates:
            when = f"{len(dates)} of the days from {min(dates):%Y-%m-%d} to {max(dates):%Y-%m-%d}"
            run.issue("warning", name, f"Quotes not used on {when}: no smooth curve fits them, so one may be wrong")
    table = pd.DataFrame(rows, columns=["curve", "date", "zero_yield", "source"]).explode("zero_yield")
    return table.assign(maturity=np.tile(MATURITIES, len(rows))).astype({"zero_yield": float})


def _treasury_curves(
    quotes: pd.DataFrame, fed: pd.DataFrame, settings: CurveSettings, refused: list[pd.Timestamp], run: Run
) -> Iterator[tuple[pd.Timestamp, Curve, str]]:
    """The curve on each month's last day that has the Fed's parameters or enough par yields that fit."""
    days = quotes.groupby("date")["maturity"].agg(["size", "max"])
    enough = (days["size"] >= settings.min_treasury_tenors) & (days["max"] >= settings.min_longest_tenor)
    usable = pd.DatetimeIndex(days.index[enough].union(fed.index))
    bare = pd.DatetimeIndex(days.index).to_period("M").unique().difference(usable.to_period("M"))
    if len(bare):
        run.issue(
            "warning",
            "treasury",
            f"No curve in {len(bare)} months from {bare.min()} to {bare.max()}: a fit needs par yields at "
            f"{settings.min_treasury_tenors} maturities, one of {settings.min_longest_tenor:g} years or more",
        )
    by_date = _Quotes.of(quotes)
    for _, month in groupby(usable.sort_values(), lambda day: (day.year, day.month)):
        for date in reversed(list(month)):
            if date in fed.index:
                given = fed.loc[date]
                betas = (given["beta0"], given["beta1"], given["beta2"], given["beta3"])
                tau2 = given["tau1"] if pd.isna(given["tau2"]) else given["tau2"]
                yield date, Svensson(betas, given["tau1"], tau2), "fed_parameters"
                break
            if curve := _fit(by_date.between(date, date), settings, refused):
                yield date, curve, "fitted"
                break


def _swap_quotes(quotes: pd.DataFrame) -> pd.DataFrame:
    libor = quotes[(quotes["instrument"] == "libor") & (quotes["maturity"] == _SHORTEST_TENOR)]
    # LIBOR counts a year as 360 days.
    return pd.concat([quotes[quotes["instrument"] == "swap"], libor.assign(rate=libor["rate"] * 365 / 360)])


def _swap_yields(
    treasury: Curve, quotes: _Quotes, settings: CurveSettings, refused: list[pd.Timestamp]
) -> tuple[np.ndarray, str]:
    swaps = quotes.maturities[quotes.are_swaps]
    if len(swaps) >= settings.min_swap_tenors and swaps.max() >= settings.min_longest_tenor:
        if curve := _fit(quotes, settings, refused):
            return np.expm1(curve(MATURITIES)), "fitted"
    elif len(swaps):
        return np.expm1(fit_spread(treasury, quotes.maturities, quotes.rates)(MATURITIES)), "fitted_spread"
    return np.expm1(treasury(MATURITIES)) + settings.swap_spread, "stated_spread"


def _mortgage_yields(
    treasury: Curve, date: pd.Timestamp, mortgage_rates: _Quotes, ten_year: _Quotes, settings: CurveSettings
) -> tuple[np.ndarray, str]:
    """The rate is a weekly survey that lags the market, so its spread is taken over the last four weeks."""
    rates, yields = (each.rates[each.rows(date - pd.Timedelta(days=27), date)] for each in (mortgage_rates, ten_year))
    base = np.expm1(treasury(MATURITIES))
    if not len(rates):
        return base, "stated_spread"
    spread = rates.mean() - (yields.mean() if len(yields) else par_yields(treasury, [10])[0])
    return base + settings.mortgage_spread_share * (spread - settings.usual_mortgage_spread), "mortgage_rate"


def _fit(quotes: _Quotes, settings: CurveSettings, refused: list[pd.Timestamp]) -> Curve | None:
    with np.errstate(all="ignore"):  # a wild quote overflows, and is refused below
        curve = fit_svensson(quotes.maturities, quotes.rates)
        error = np.sqrt(np.mean((par_yields(curve, quotes.maturities) - quotes.rates) ** 2))
    if error <= settings.max_fit_error:
        return curve
    refused.append(pd.Timestamp(quotes.dates.max()))
    return None
