"""Did flagged banks fare worse than the rest?"""

import numpy as np
import pandas as pd


def compare_flagged(flagged: pd.Series, outcome: pd.Series) -> dict[str, float]:
    """Counts, means and medians of `outcome` for flagged banks and the others. Banks that lack either are left out.

    The two-sided p-value is Fisher's exact one for a yes-or-no outcome and Mann and Whitney's for any other, so one
    collapsed stock cannot carry it. It is NaN if either side is empty.
    """
    marks, values = (series.to_numpy(float, na_value=np.nan) for series in flagged.align(outcome))
    sides = [values[(marks == mark) & ~np.isnan(values)] for mark in (1, 0)]
    scores = {"p_value": _p_value(*sides) if all(map(len, sides)) else np.nan}
    for name, side in zip(("flagged", "other"), sides, strict=True):
        mean, median = (side.mean(), np.median(side)) if len(side) else (np.nan, np.nan)
        scores |= {f"{name}_banks": len(side), f"{name}_mean": mean, f"{name}_median": median}
    return scores


def _p_value(flagged: np.ndarray, others: np.ndarray) -> float:
    from scipy import stats  # a second to import, which a run without studies should not pay

    if np.isin(np.concatenate([flagged, others]), [0, 1]).all():
        return float(stats.fisher_exact([[(side == 1).sum(), (side == 0).sum()] for side in (flagged, others)]).pvalue)
    if np.ptp(np.concatenate([flagged, others])) == 0:
        return 1.0
    return float(stats.mannwhitneyu(flagged, others).pvalue)
