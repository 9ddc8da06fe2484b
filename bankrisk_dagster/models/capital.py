"""What a crisis loss implies for capital and cash. Arguments may be numbers, arrays or pandas series."""

from typing import TypeVar

import numpy as np
import pandas as pd

Values = TypeVar("Values", float, np.ndarray, pd.Series)


def srisk(market_cap: Values, debt: Values | float, lrmes: Values | float, k: Values | float = 0.08) -> Values:
    """The capital that a firm lacks in a crisis: k × debt - (1 - k) × (1 - LRMES) × market cap. A surplus is negative.

    Example:
        >>> round(srisk(market_cap=100.0, debt=900.0, lrmes=0.5), 6)
        26.0
    """
    _require_fraction("k", k)
    return k * debt - (1 - k) * (1 - lrmes) * market_cap


def cash_requirement(debt_to_equity: Values, lrmes: Values | float, q: float = 0.94) -> Values:
    """The cash over equity that prevents a run: (1 - q) × D/E - q × (1 - LRMES). Below zero, none is needed.

    This is equation 2 of Acharya, Mehran and Sundaram (2016). A forced sale fetches the share `q` of asset value.

    Example:
        >>> [round(cash_requirement(9.0, 0.5, q), 2) for q in (0.94, 0.92, 0.90)]
        [0.07, 0.26, 0.45]
    """
    _require_fraction("q", q)
    return (1 - q) * debt_to_equity - q * (1 - lrmes)


def debt_reduction(equity: Values, debt: Values | float, lrmes: Values | float, q: float = 0.94) -> Values:
    """The debt to shed, with equity and LRMES unchanged, for no cash to be needed: max(required cash, 0) / (1 - q).

    Example:
        >>> round(float(debt_reduction(equity=100.0, debt=900.0, lrmes=0.5)), 2)
        116.67
    """
    return np.maximum(cash_requirement(debt / equity, lrmes, q), 0.0) * equity / (1 - q)


def risk_shifting_debt_with_run(p: float, high: float, risky_p: float, risky_high: float) -> float:
    """The debt above which owners who expect a run in the low state prefer the risky assets (lemma 1).

    Safe assets pay `high` with probability `p`; risky ones pay `risky_high` with the lower probability `risky_p`,
    and else nothing. Owners switch when p × (high - D) < risky_p × (risky_high - D).

    Example:
        >>> round(risk_shifting_debt_with_run(p=0.8, high=120, risky_p=0.5, risky_high=150), 6)
        70.0
    """
    _require_riskier(p, risky_p)
    return (p * high - risky_p * risky_high) / (p - risky_p)


def risk_shifting_debt_without_run(p: float, high: float, low: float, risky_p: float, risky_high: float) -> float:
    """The same threshold when no run is expected, so that owners keep `low` less the debt in the low state (lemma 2).

    Owners switch when p × high + (1 - p) × low - D < risky_p × (risky_high - D).

    Example:
        >>> round(risk_shifting_debt_without_run(p=0.8, high=120, low=90, risky_p=0.5, risky_high=150), 6)
        78.0
    """
    _require_riskier(p, risky_p)
    return (p * high + (1 - p) * low - risky_p * risky_high) / (1 - risky_p)


def manager_debt_with_run(p: float, high: float, risky_p: float, risky_high: float, cash: float) -> float:
    """The threshold of lemma 1 for managers who own the equity and would also lose their deferred `cash`."""
    return risk_shifting_debt_with_run(p, high, risky_p, risky_high) + cash


def manager_debt_without_run(
    p: float, high: float, low: float, risky_p: float, risky_high: float, cash: float
) -> float:
    """The threshold of lemma 2 for such managers."""
    return risk_shifting_debt_without_run(p, high, low, risky_p, risky_high) + cash


def equity_with_run(p: float, high: float, debt: Values) -> Values:
    """Equation 6: p × (high - D). A run in the low state leaves the owners nothing."""
    _require_fraction("p", p)
    return p * (high - debt)


def equity_without_run(p: float, high: float, low: float, debt: Values) -> Values:
    """Equation 7: p × (high - D) + (1 - p) × (low - D). The model assumes that `low` covers the debt."""
    _require_fraction("p", p)
    return p * high + (1 - p) * low - debt


def equity_with_risky_assets(risky_p: float, risky_high: float, debt: Values) -> Values:
    """Equation 8: risky_p × (risky_high - D). The risky assets pay nothing in the low state, run or no run."""
    _require_fraction("risky_p", risky_p)
    return risky_p * (risky_high - debt)


def _require_fraction(name: str, value: Values | float) -> None:
    if not np.all((np.asarray(value) > 0) & (np.asarray(value) < 1)):
        raise ValueError(f"{name} must lie between 0 and 1")


def _require_riskier(p: float, risky_p: float) -> None:
    if not 0 < risky_p < p < 1:
        raise ValueError("the probabilities must satisfy 0 < risky_p < p < 1")
