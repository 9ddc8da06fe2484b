"""Asset value and volatility in Merton's model, by the iteration of Bharath and Shumway (2008)."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from bankrisk_dagster.models._kernels.compiling import kernel
from bankrisk_dagster.models._kernels.counting import share_of_zeros
from bankrisk_dagster.models.caller_prices import caution_from, checked_history, require_recent
from bankrisk_dagster.models.options import MertonOptions, NotEstimable
from bankrisk_dagster.models.returns import DateLike, Returns, daily_returns, require_trading


@dataclass(frozen=True)
class MertonEstimate:
    """A firm's assets on one date. Money is in the unit of the inputs; volatilities and drift are annual."""

    asset_value: float
    asset_volatility: float
    distance_to_default: float
    default_probability: float
    asset_drift: float
    equity_volatility: float
    stale_share: float
    thin_trading_corrected: bool
    observations: int
    iterations: int
    caution: str | None = None
    """What looks wrong in the prices that the estimate rests on."""


def estimate_merton(
    prices: pd.Series | pd.DataFrame,
    market_cap: float,
    debt: float,
    rate: float | None = None,
    date: DateLike | None = None,
    **options: Any,
) -> MertonEstimate:
    """Find the asset value V and volatility s at which equity E is a call option on the assets, struck at the debt D.

    E = V N(d) - D N(d - s√T), where d = (ln(V/D) + s²T/2) / (s√T). Each day's V is solved from that day's E, s is
    measured from those V, and the two steps repeat until s settles. With drift m, the mean log return of V, the
    distance to default is (ln(V/D) + (m - s²/2) T) / (s√T).

    The default probability, N(-distance), is the model's own and is not calibrated to how often firms fail.

    Args:
        prices: split-adjusted prices, indexed by date. They scale `market_cap` back through time.
        market_cap: the value of equity on the last day.
        debt: book liabilities, in the unit of `market_cap`. They are a present value, so they are not discounted.
        rate: the risk-free rate r, continuously compounded, as a fraction. It is used only with `discount_debt=True`,
            which treats the debt as a face value and puts D exp(-rT) for D in the first two equations.
        date: later prices are ignored.
        **options: any field of `MertonOptions`, such as `window=126, min_observations=100`.

    Raises:
        NotEstimable: the history is too short, the price does not move, the last one is long before `date`, or the
            iteration does not settle.

    Example:
        >>> estimate_merton(prices["JPM"], market_cap=430_000, debt=2_500_000)  # doctest: +SKIP
    """
    chosen = MertonOptions(**options)
    if rate is None and chosen.discount_debt:
        raise ValueError("discount_debt needs a rate")
    if rate is not None and not abs(rate) < 1:
        raise ValueError("rate must be a fraction, such as 0.05 for 5%")
    days, values, doubts = checked_history(prices, date)
    require_recent(days, date, chosen.max_unchanged_days)
    history = daily_returns(days, values, chosen.max_unchanged_days)
    estimate = merton_on(history, int(days[-1]), market_cap, debt, rate or 0.0, chosen)
    return replace(estimate, caution=caution_from(doubts, days, chosen.window))


def merton_on(
    history: Returns, price_day: int, market_cap: float, debt: float, rate: float, options: MertonOptions
) -> MertonEstimate:
    """The estimate for a firm whose latest price is on `price_day`."""
    if not (0 < market_cap < math.inf and 0 < debt < math.inf):
        raise NotEstimable("market cap or debt is not positive")
    returns = history.window(price_day, options.window)
    require_trading(returns, price_day, options.max_unchanged_days)
    # Gaps count toward the window, so that it never reaches further back than it says.
    returns = returns[int(np.count_nonzero(returns.spans[::-1].cumsum() > options.window)) :]
    if len(returns) < options.min_observations:
        raise NotEstimable(f"fewer than {options.min_observations} daily returns")
    values, spans = returns.values, returns.spans.astype(np.float64)
    stale_share = share_of_zeros(values)
    if not np.ptp(values) > 1e-12:
        raise NotEstimable("the price never changes")
    thin = stale_share > options.thin_share
    if thin:
        values, spans = _without_thin_trading(values), spans[1:]

    horizon, years = options.horizon_years, spans / options.days_per_year
    discount_rate = rate if options.discount_debt else 0.0
    strike = debt * math.exp(-discount_rate * horizon)
    log_assets, volatility, drift, equity_volatility, iterations = iterate(
        values * np.sqrt(spans), years, market_cap / strike, horizon, options.tolerance, options.max_iterations
    )
    if not iterations:
        raise NotEstimable("the iteration did not converge")
    distance = (log_assets + (drift - discount_rate - volatility**2 / 2) * horizon) / (volatility * math.sqrt(horizon))
    return MertonEstimate(
        asset_value=strike * math.exp(log_assets),
        asset_volatility=volatility,
        distance_to_default=distance,
        default_probability=_normal_cdf(-distance),
        asset_drift=drift,
        equity_volatility=equity_volatility,
        stale_share=stale_share,
        thin_trading_corrected=thin,
        observations=len(returns),
        iterations=iterations,
    )


def _without_thin_trading(returns: np.ndarray) -> np.ndarray:
    """AR(1) residuals over (1 - b), after Miller, Muthuswamy and Whaley (1994). The mean return is kept."""
    centred = returns - returns.mean()
    # Unlike the least-squares slope, the autocorrelation cannot reach 1.
    b = (centred[1:] * centred[:-1]).sum() / (centred**2).sum()
    return (returns[1:] - b * returns[:-1]) / (1 - b)


@kernel
def _normal_cdf(x: float) -> float:
    return 0.5 * math.erfc(-x * math.sqrt(0.5))


@kernel
def _log_assets(equity: float, sigma: float, guess: float) -> float:
    """Solve equity = call(exp(x)) for x, in units of the strike.

    The log of the call is concave in x, so Newton's method on it cannot cycle, however deep the distress.
    """
    x = guess
    for _ in range(200):
        d = x / sigma + 0.5 * sigma
        exposure = math.exp(x) * _normal_cdf(d)
        call = exposure - _normal_cdf(d - sigma)
        if not call > 1e-200:
            x *= 0.5
            continue
        step = math.log(equity / call) * call / exposure
        x += step
        # Convergence is quadratic: what remains is of the order of this step squared.
        if abs(step) * exposure < 1e-6 * call:
            return x
    return math.nan


@kernel
def _moments(path: np.ndarray, years: np.ndarray) -> tuple[float, float]:
    """The annual drift and volatility of a log path whose steps last `years`."""
    elapsed = squares = 0.0
    for day in range(len(years)):
        elapsed += years[day]
    drift = (path[len(years)] - path[0]) / elapsed
    for day in range(len(years)):
        surprise = path[day + 1] - path[day] - drift * years[day]
        squares += surprise * surprise / years[day]
    return drift, math.sqrt(squares / (len(years) - 1))


@kernel
def iterate(
    returns: np.ndarray, years: np.ndarray, last_equity: float, horizon: float, tolerance: float, max_iterations: int
) -> tuple[float, float, float, float, int]:
    """The last log asset value, asset volatility, drift, equity volatility and iterations, which are 0 on failure.

    Equity and assets are in units of the strike, so the unit of money cannot matter.
    """
    days = len(returns) + 1
    log_equity, equity, assets = np.zeros(days), np.zeros(days), np.zeros(days)
    for day in range(days - 2, -1, -1):
        log_equity[day] = log_equity[day + 1] - returns[day]
    for day in range(days):
        equity[day] = last_equity * math.exp(log_equity[day])
        assets[day] = math.log1p(equity[day])
    equity_volatility = _moments(log_equity, years)[1]
    volatility = equity_volatility * last_equity / (1.0 + last_equity)
    for iteration in range(1, max_iterations + 1):
        for day in range(days):
            assets[day] = _log_assets(equity[day], volatility * math.sqrt(horizon), assets[day])
        drift, measured = _moments(assets, years)
        if not measured > 0.0:
            break
        if abs(measured - volatility) <= tolerance * measured:
            return assets[days - 1], measured, drift, equity_volatility, iteration
        volatility = measured
    return math.nan, math.nan, math.nan, equity_volatility, 0
