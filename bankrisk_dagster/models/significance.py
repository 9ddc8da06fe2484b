"""Two-sided p-values. `scipy.stats` gives the same, but importing it takes longer than all of the studies do."""

import math

import numpy as np
from scipy.special import betainc, betaln, ndtr

_MOST_FOR_EXACT_RANKS = 8


def mean_ranks(values: np.ndarray) -> np.ndarray:
    """Ranks from 1. Tied values share the mean of theirs."""
    ordered = np.sort(values)
    return (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1) / 2


def correlation_p_value(correlation: float, pairs: int) -> float:
    """From Student's t."""
    return float(betainc((pairs - 2) / 2, 0.5, 1 - correlation**2)) if pairs > 2 else math.nan


def fisher_p_value(first: np.ndarray, second: np.ndarray) -> float:
    """Fisher's exact test of two samples of ones and zeros: the chance of a split no likelier than this one."""
    ones = int(first.sum() + second.sum())
    splits = np.arange(max(ones - len(second), 0), min(ones, len(first)) + 1)
    ways = _log_choose(len(first), splits) + _log_choose(len(second), ones - splits)
    chances = np.exp(ways - ways.max())
    return float(chances[ways <= ways[splits == first.sum()] + 1e-8].sum() / chances.sum())


def _log_choose(size: int, chosen: np.ndarray) -> np.ndarray:
    return -math.log1p(size) - betaln(size - chosen + 1, chosen + 1)


def mann_whitney_p_value(first: np.ndarray, second: np.ndarray) -> float:
    """Exact if a sample is small and nothing is tied; otherwise normal, corrected for ties and for continuity."""
    (small, large), both = sorted((len(first), len(second))), np.concatenate([first, second])
    wins = mean_ranks(both)[: len(first)].sum() - len(first) * (len(first) + 1) / 2
    wins, ties = min(wins, small * large - wins), np.unique(both, return_counts=True)[1].astype(float)
    if small <= _MOST_FOR_EXACT_RANKS and ties.max() == 1:
        return min(2 * _orders_with_wins(small, large, int(wins)) / math.comb(small + large, small), 1.0)
    variance = small * large / 12 * (len(both) + 1 - (ties**3 - ties).sum() / (len(both) * (len(both) - 1)))
    return min(2 * float(ndtr((wins + 0.5 - small * large / 2) / math.sqrt(variance))), 1.0) if variance > 0 else 1.0


def _orders_with_wins(small: int, large: int, most: int) -> int:
    """In how many orders one sample wins `most` pairs or fewer. Their counts are a Gaussian binomial's coefficients."""
    counts = np.zeros(most + 1, object)
    counts[0] = 1
    for size in range(1, small + 1):
        counts[large + size :] -= counts[: max(most + 1 - large - size, 0)].copy()
        for start in range(size):
            counts[start::size] = counts[start::size].cumsum()
    return int(counts.sum())
