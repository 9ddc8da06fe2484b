"""Long-run marginal expected shortfall: the share of its equity that a firm loses in a market crisis."""

import math
import statistics
from bisect import bisect_right
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from bankrisk_dagster.models._kernels.compiling import kernel
from bankrisk_dagster.models._kernels.counting import share_of_zeros
from bankrisk_dagster.models._kernels.crisis import CrisisPaths
from bankrisk_dagster.models._kernels.simulation import match_days, pair_numbers, simulate_loss
from bankrisk_dagster.models.caller_prices import caution_from, checked_history, last_day, require_recent
from bankrisk_dagster.models.dcc import GjrDccFit, fit_dcc
from bankrisk_dagster.models.garch import GarchFit, fit_gjr_garch
from bankrisk_dagster.models.options import LrmesOptions, NotEstimable
from bankrisk_dagster.models.price_doubts import misaligned_dates
from bankrisk_dagster.models.returns import DateLike, Returns, daily_returns, require_trading

_MONTH = 21  # trading days


@dataclass(frozen=True)
class LrmesEstimate:
    """The three LRMES of a firm on one date. Losses are positive fractions and volatilities are annual."""

    beta: float
    lrmes_beta: float
    lrmes_mes: float
    mes: float
    firm_volatility: float
    market_volatility: float
    correlation: float
    observations: int
    shared_observations: int
    stale_share: float
    fit: GjrDccFit = field(repr=False)
    # These are None where no simulated path reaches a crisis.
    lrmes_simulated: float | None = None
    lrmes_simulated_se: float | None = None
    share_capped: float | None = None
    crisis_paths: int | None = None
    crisis_probability: float | None = None
    recent_beta: float | None = None
    """The median beta of the last month. A `beta` far from it rests on a few days' returns."""
    recent_stale_share: float | None = None
    """The share of the last year's returns that are zero."""
    caution: str | None = None
    """What looks wrong in the prices that the estimate rests on."""


def estimate_lrmes(
    prices: pd.Series | pd.DataFrame,
    market_prices: pd.Series | pd.DataFrame,
    date: DateLike | None = None,
    **options: Any,
) -> LrmesEstimate:
    """Estimate LRMES from a GJR-DCC model of daily log returns, with the same numbers as the `lrmes` table.

    - `lrmes_beta` = 1 - (1 - market_fall)^beta, where beta = correlation × firm volatility / market volatility.
    - `lrmes_simulated` is the mean loss over resampled paths on which the market falls by `market_fall` or more.
    - `lrmes_mes` = 1 - exp(-18 × MES), where MES is the model's expected loss on a day the market falls over 2%.

    Args:
        prices: the firm's prices, adjusted for splits and best for dividends too, indexed by date.
        market_prices: the market index.
        date: later prices are ignored. The default is the firm's last day.
        **options: any field of `LrmesOptions`, such as `market_fall=0.3` or `horizon=63`.

    Raises:
        NotEstimable: the history is too short, the price does not move, or the last one is long before `date`.

    Example:
        >>> estimate_lrmes(prices["JPM"], prices["^GSPC"], "2019-12-31").lrmes_beta  # doctest: +SKIP
        0.433
    """
    chosen = LrmesOptions(**options)
    index = checked_history(market_prices, None, is_index=True)
    days, values, doubts = checked_history(prices, date, index.days)
    known = index.days <= (days[-1] if date is None else last_day(date))
    calendar, levels = index.days[known], index.levels[known]
    if not len(calendar):
        raise NotEstimable("no prices")
    require_recent(days, date, chosen.max_unchanged_days)
    day = int(max(days[-1], calendar[-1]))
    market = Market(daily_returns(calendar, levels, chosen.max_unchanged_days), day, chosen)
    estimate = market.lrmes(daily_returns(days, values, chosen.max_unchanged_days, calendar), int(days[-1]))
    doubts += [doubt for doubt in index.doubts if doubt.first_day <= day]
    doubts += misaligned_dates("the firm", days, values, calendar, levels)
    return replace(estimate, caution=caution_from(doubts, days, chosen.window))


class Market:
    """An index on one date. It is fitted and simulated once, when the first firm needs it."""

    def __init__(self, returns: Returns, day: int, options: LrmesOptions) -> None:
        self._returns, self._day, self._options = returns.window(day, options.window), day, options
        # Not cached properties: on Python 3.11 those share one lock among all threads.
        self._fit: GarchFit | None = None
        self._crises: CrisisPaths | None = None

    @property
    def fit(self) -> GarchFit:
        if self._fit is None:
            try:
                self._fit = fit_gjr_garch(self._returns.values)
            except NotEstimable as reason:
                raise NotEstimable(f"index: {reason}") from None
        return self._fit

    @property
    def crises(self) -> CrisisPaths:
        if self._crises is None:
            options = self._options
            self._crises = CrisisPaths(
                self.fit, options.market_fall, options.horizon, (options.seed, self._day % 2**32)
            )
        return self._crises

    def lrmes(self, history: Returns, price_day: int) -> LrmesEstimate:
        """The estimate for a firm whose latest price is on `price_day`."""
        options, index = self._options, self._returns
        returns = history.window(price_day, options.window)
        require_trading(returns, price_day, options.max_unchanged_days)
        if len(returns) < options.min_observations:
            raise NotEstimable(f"fewer than {options.min_observations} daily returns")
        own_days, partners = shared_days(
            returns.starts, returns.days, returns.spans, index.starts, index.days, index.spans
        )
        if len(partners) < options.min_observations:
            raise NotEstimable(f"fewer than {options.min_observations} daily returns shared with the index")
        if len(returns) - 1 - own_days[-1] > options.max_unchanged_days:
            raise NotEstimable("no recent daily return shared with the index")
        firm, market = fit_gjr_garch(returns.values), self.fit
        dcc = fit_dcc(firm.residuals, own_days, market.residuals, partners)

        # The market's volatility is taken on the firm's last day, so that a late price does not distort beta.
        market_day = bisect_right(index.days, price_day) - 1
        firm_sigma, market_sigma = math.sqrt(firm.variance[-1]), math.sqrt(market.variance[market_day])
        rho = float(dcc.correlation[-1])
        beta = rho * firm_sigma / market_sigma
        recent_variance_ratios = firm.variance[own_days[-_MONTH:]] / market.variance[partners[-_MONTH:]]
        recent_betas = dcc.correlation[-_MONTH:] * np.sqrt(recent_variance_ratios)
        cut = math.log1p(-options.mes_fall) / market_sigma
        tails = _tail_means(market.residuals, self.crises.order, partners, dcc.own_shocks, cut, options.mes_min_days)
        mes = -firm_sigma * (rho * tails[0] + math.sqrt(1 - rho**2) * tails[1])
        simulated: dict[str, Any] = {}
        if self.crises.probability is not None:
            loss = simulate_loss(
                firm, dcc, match_days(self.crises.order, partners, dcc.own_shocks), self.crises, options
            )
            simulated = {
                "lrmes_simulated": loss.mean,
                "lrmes_simulated_se": loss.standard_error,
                "share_capped": loss.share_capped,
                "crisis_paths": loss.paths,
                "crisis_probability": self.crises.probability,
            }
        year, last_year = math.sqrt(options.days_per_year), returns.values[-options.days_per_year :]
        try:
            lrmes_beta, lrmes_mes = 1 - (1 - options.market_fall) ** beta, -math.expm1(-options.mes_multiplier * mes)
        except OverflowError:
            raise NotEstimable("beta is too far below zero") from None
        return LrmesEstimate(
            beta=beta,
            lrmes_beta=lrmes_beta,
            lrmes_mes=lrmes_mes,
            mes=mes,
            firm_volatility=firm_sigma * year,
            market_volatility=market_sigma * year,
            correlation=rho,
            observations=len(returns),
            shared_observations=len(partners),
            stale_share=share_of_zeros(returns.values),
            fit=GjrDccFit(firm, market, dcc),
            recent_beta=statistics.median(recent_betas.tolist()),
            recent_stale_share=share_of_zeros(last_year),
            **simulated,
        )


@kernel
def _tail_means(
    residuals: np.ndarray, order: np.ndarray, partners: np.ndarray, own_shocks: np.ndarray, cut: float, fewest: int
) -> tuple[float, float]:
    """The market's mean residual below `cut`, and the firm's mean shock on those days. `order` sorts `residuals`."""
    pairs = pair_numbers(partners, len(residuals))
    market_sum = own_sum = 0.0
    market_days = own_days = 0
    own_cut = cut
    for day in order:
        # In calm times few days or none lie beyond the cut, and one of them would set the firm's own part.
        if own_days < fewest:
            own_cut = max(cut, residuals[day])
        if residuals[day] > own_cut:
            break
        if residuals[day] < cut:
            market_sum, market_days = market_sum + residuals[day], market_days + 1
        if pairs[day]:
            own_sum, own_days = own_sum + own_shocks[pairs[day] - 1], own_days + 1
    return market_sum / market_days if market_days else cut, own_sum / own_days


@kernel
def shared_days(
    starts: np.ndarray,
    days: np.ndarray,
    spans: np.ndarray,
    market_starts: np.ndarray,
    market_days: np.ndarray,
    market_spans: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The places, in the firm's returns and in the market's, of those that cover the very same single day."""
    own, partners = np.zeros(len(days), np.int64), np.zeros(len(days), np.int64)
    found = other = 0
    for row in range(len(days)):
        while other < len(market_days) and market_days[other] < days[row]:
            other += 1
        if other == len(market_days):
            break
        same_period = market_days[other] == days[row] and market_starts[other] == starts[row]
        if same_period and spans[row] == 1 and market_spans[other] == 1:
            own[found], partners[found] = row, other
            found += 1
    return own[:found], partners[:found]
