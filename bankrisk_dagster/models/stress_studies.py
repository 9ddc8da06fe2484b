"""A supervisor's stress test against market measures and later outcomes (Acharya, Engle and Pierret; Powell and Vo).

Each function takes one exercise's banks, with the columns of table `stress_test_banks`.
"""

from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bankrisk_dagster.models.regression import Limits, Study, regress, run_models

_RATIOS = [f"{ratio}_ratio_{point}" for ratio in ("common", "tier1", "leverage") for point in ("end", "min")]
_SUPERVISORY_BY_MARKET_MEASURE = {
    "market_loss": ["net_loss", "total_loss", "loan_loss", "trading_loss"],
    "srisk": ["shortfall_floored", "shortfall", "shortfall_with_sovereign_buffer", "shortfall_on_assets"],
    "stressed_market_leverage": [*_RATIOS, "total_ratio_end", "total_ratio_min"],
    "risk_weight_end": ["leverage_ratio_end"],
    "market_risk_weight": ["risk_weight_end"],
    "lrmes": ["capital_fall"],
    "distressed_csi": _RATIOS[:4],
}
# Outcome, predictor, and whether the predictor is an estimate of the outcome's size as well as of its rank.
_FORECASTS = [
    ("realized_loss", "forecast_market_loss", True),
    ("realized_loss", "total_loss", True),
    ("realized_loss", "net_loss", True),
    ("realized_loss", "forecast_market_cap", False),
    ("realized_fall", "forecast_lrmes", True),
    ("realized_fall", "capital_fall", True),
    ("realized_volatility", "forecast_risk_weight", False),
    ("realized_volatility", "risk_weight_end", False),
    ("realized_volatility_change", "forecast_risk_weight", False),
    ("realized_volatility_change", "risk_weight_change", False),
]
_JOINT = ["book_to_market", "forecast_risk_weight", "leverage_ratio_end", "leverage_ratio_end_squared"]


def rank_correlation(first: ArrayLike, second: ArrayLike, min_observations: int = 10) -> tuple[float, float, int]:
    """Spearman's correlation, its p-value and the pairs used. Too few pairs, or a constant series, give NaN."""
    x, y = np.asarray(first, float), np.asarray(second, float)
    both = np.isfinite(x) & np.isfinite(y)
    x, y = x[both], y[both]
    if len(x) < min_observations or np.ptp(x) == 0 or np.ptp(y) == 0:
        return np.nan, np.nan, len(x)
    from scipy.stats import spearmanr  # a second to import, which a run without studies should not pay

    found = spearmanr(x, y)
    return float(found.statistic), float(found.pvalue), len(x)


def compare_rankings(banks: pd.DataFrame, min_banks: int = 10, min_group_banks: int = 6) -> pd.DataFrame:
    """Rank correlations of the supervisor's measures with ours, for each pair that enough banks have."""
    banks = banks.reindex(columns=banks.columns.union(["total_ratio_end", "total_ratio_min"]))
    rows = [
        {"supervisory_measure": supervisory, "market_measure": market}
        | _by_size(banks, supervisory, market, min_banks, min_group_banks)
        for market, measures in _SUPERVISORY_BY_MARKET_MEASURE.items()
        for supervisory in measures
    ]
    return pd.DataFrame(rows).dropna(subset="rank_correlation")


def score_forecasts(banks: pd.DataFrame, min_banks: int = 10, min_group_banks: int = 6) -> pd.DataFrame:
    """How well each predictor ranked an outcome, on the banks that have every well-covered predictor of it."""
    rows, samples = [], {}
    for outcome in {outcome for outcome, _, _ in _FORECASTS}:
        known = banks[banks[outcome].notna()]
        rivals = [name for of, name, _ in _FORECASTS if of == outcome and known[name].count() >= min_banks]
        shared = known.dropna(subset=rivals)
        samples[outcome] = shared if len(shared) >= min_banks else known
    for outcome, predictor, same_unit in _FORECASTS:
        sample = samples[outcome]
        rmse = np.sqrt(((sample[predictor] - sample[outcome]) ** 2).mean()) if same_unit else np.nan
        scores = _by_size(sample, predictor, outcome, min_banks, min_group_banks)
        rows.append({"outcome": outcome, "predictor": predictor, "rmse": rmse, **scores})
    return pd.DataFrame(rows).dropna(subset="rank_correlation")


def volatility_regressions(banks: pd.DataFrame, limits: Limits | None = None) -> Study:
    """Realized volatility on market and regulatory measures, singly and jointly, with White's errors."""
    banks = banks.assign(leverage_ratio_end_squared=banks["leverage_ratio_end"] ** 2)
    models = {term: [term] for term in [*_JOINT, "risk_weight_end"]}
    models |= {"joint": _JOINT, "joint_with_risk_weight": [*_JOINT, "risk_weight_end"]}
    fit = partial(regress, banks, "realized_volatility", errors="HC0", limits=limits)
    return run_models({name: partial(fit, terms) for name, terms in models.items()})


def _by_size(banks: pd.DataFrame, first: str, second: str, min_banks: int, min_group_banks: int) -> dict[str, float]:
    scores: dict[str, float] = {}
    x, y = (banks[name].to_numpy(dtype=float, na_value=np.nan) for name in (first, second))
    sizes = banks["size_group"].to_numpy(object, na_value="")
    for suffix, among, fewest in (
        ("", slice(None), min_banks),
        ("_large", sizes == "large", min_group_banks),
        ("_small", sizes == "small", min_group_banks),
    ):
        names = (f"rank_correlation{suffix}", f"p_value{suffix}", f"n_obs{suffix}")
        scores |= dict(zip(names, rank_correlation(x[among], y[among], fewest), strict=True))
    return scores
