"""Importance sampling for crisis paths: exponentially tilted odds of drawing each market day.

The best odds for a day are its plain odds times the chance of a crisis after it: every path would then end in a
crisis with the same weight. That chance is found backward in time on a grid of cumulative returns and variances, with
the residuals grouped in bands. The grid's errors, single precision among them, make the weights less even but
bias nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from bankrisk_dagster.models._kernels.compiling import kernel
from bankrisk_dagster.models._kernels.simd import LANES, load, sqrt, store
from bankrisk_dagster.models.garch import GarchFit

BAND_EDGES = np.array([0, 2, 6, 15, 40, 100, 250, 600, 1200, 2200, 3500, 5000, 6800, 8400, 9400, 9900, 10_000]) / 10_000
BANDS = len(BAND_EDGES) - 1  # as many as a vector of integers has lanes
DRAWS = 2.0**32
_LEVELS, _VARIANCES = 80, 24
_WIDTH = 3 * _LEVELS  # with a margin on both sides that repeats the end values
_PLAIN_SHARE = 0.02  # of the untilted odds that is always kept, which bounds a day's likelihood ratio
_LEAST_CHANCE = 1e-30
# The odds change slowly until the horizon is near, so earlier days share a table, which then stays in cache.
_DAYS_LEFT_PER_SHARED_DAY = 10


class Tilt(NamedTuple):
    cuts: np.ndarray
    """For each table, variance, level and band, how many of the `DRAWS` integers pick a lower band."""
    tables: np.ndarray
    """The table of each day."""
    variances: np.ndarray
    lowest_level: float
    level_step: float


def tilt_toward(threshold: float, horizon: int, market: GarchFit, shocks: np.ndarray) -> Tilt:
    """The odds that take the cumulative log return to `threshold`. `shocks` are the sorted residuals."""
    running = np.concatenate([[0.0], shocks.cumsum()]) / len(shocks)
    band_means = np.diff(np.interp(BAND_EDGES, np.linspace(0, 1, len(running)), running)) / np.diff(BAND_EDGES)
    reach = max(-threshold, math.sqrt(horizon * market.next_variance))
    calmest = min(max(market.omega / (1 - market.beta), market.next_variance / 100), market.next_variance)
    variances = np.geomspace(calmest, max(reach**2 / 10, 10 * market.next_variance), _VARIANCES)
    lowest, step = threshold - reach, 2.75 * reach / _LEVELS
    model = (market.omega, market.alpha, market.gamma, market.beta)
    spans: list[int] = []
    while (left := sum(spans)) < horizon:
        spans.append(min(1 + left // _DAYS_LEFT_PER_SHARED_DAY, horizon - left))
    tables = np.repeat(np.arange(len(spans)), spans)[::-1].copy()
    middle_days = horizon - np.cumsum(spans) + np.array(spans) // 2
    cuts = _backward(tables, middle_days, (threshold - lowest) / step, step, variances, band_means, model)
    return Tilt(cuts, tables, variances.astype(np.float32), lowest, step)


@kernel
def _backward(
    tables: np.ndarray,
    middle_days: np.ndarray,
    edge: float,
    step: float,
    variances: np.ndarray,
    band_means: np.ndarray,
    model: tuple[float, ...],
) -> np.ndarray:
    omega, alpha, gamma, beta = model
    horizon, cuts = len(tables), np.empty((len(middle_days), _VARIANCES, _LEVELS, BANDS), np.uint32)
    # The chance is interpolated as its 16th root, which is nearly as straight as its log and far cheaper to undo.
    later, roots = np.zeros((_VARIANCES, _WIDTH), np.float32), np.zeros((_VARIANCES, _WIDTH), np.float32)
    for place in range(_WIDTH):
        chance = 1.0 / (1.0 + math.exp(3.0 * (place - _LEVELS - edge)))
        later[:, place] = math.pow(max(chance, _LEAST_CHANCE), 1 / 16)
    sums = np.zeros((BANDS + 1, _LEVELS), np.float32)
    spacing = math.log(variances[1] / variances[0])
    heights, shifts = np.empty((_VARIANCES, BANDS)), np.empty((_VARIANCES, BANDS))
    for row in range(_VARIANCES):
        for band in range(BANDS):
            value = math.sqrt(variances[row]) * band_means[band]
            variance = omega + (alpha + gamma * (value < 0.0)) * value * value + beta * variances[row]
            heights[row, band] = min(max(math.log(variance / variances[0]) / spacing, 0.0), _VARIANCES - 1.001)
            shifts[row, band] = _LEVELS + min(max(value / step, 1.0 - _LEVELS), _LEVELS - 2.0)
    for day in range(horizon - 1, -1, -1):
        for row in range(_VARIANCES):
            for band in range(BANDS):
                height, shift, share = heights[row, band], shifts[row, band], BAND_EDGES[band + 1] - BAND_EDGES[band]
                up, right, first = height - int(height), shift - int(shift), int(height) * _WIDTH + int(shift)
                for level in range(0, _LEVELS, LANES):
                    below, above = load(later, first + level), load(later, first + _WIDTH + level)
                    root = (1.0 - up) * (below + right * (load(later, first + level + 1) - below))
                    root += up * (above + right * (load(later, first + _WIDTH + level + 1) - above))
                    square = root * root
                    fourth = square * square
                    eighth, at = fourth * fourth, band * _LEVELS + level
                    store(sums, at + _LEVELS, load(sums, at) + share * eighth * eighth)
            for level in range(0, _LEVELS, LANES):
                chances = load(sums, BANDS * _LEVELS + level)
                store(roots, row * _WIDTH + _LEVELS + level, sqrt(sqrt(sqrt(sqrt(chances)))))
            for level in range(_LEVELS if day == middle_days[tables[day]] else 0):
                scale, own = DRAWS * (1.0 - _PLAIN_SHARE) / sums[BANDS, level], cuts[tables[day], row, level]
                for band in range(BANDS):
                    own[band] = scale * sums[band, level] + DRAWS * _PLAIN_SHARE * BAND_EDGES[band]
            for place in range(_LEVELS):
                roots[row, place], roots[row, 2 * _LEVELS + place] = roots[row, _LEVELS], roots[row, 2 * _LEVELS - 1]
        later, roots = roots, later
    return cuts


@kernel
def nearest_cells(tilt: Tilt, levels: np.ndarray, variances: np.ndarray, cells: np.ndarray) -> None:
    """Write where in a day's flattened cuts each path's odds begin."""
    # A positive single's bits, read as an integer, rise almost in step with its log.
    bits, grid = variances.view(np.int32), tilt.variances.view(np.int32)
    first, per_row = np.float32(grid[0]), np.float32((_VARIANCES - 1) / (grid[-1] - grid[0]))
    lowest, per_level, half = np.float32(tilt.lowest_level), np.float32(1.0 / tilt.level_step), np.float32(0.5)
    last_row, last_level = np.float32(_VARIANCES - 1), np.float32(_LEVELS - 1)
    for path in range(len(cells)):
        row = np.int32(min(max((np.float32(bits[path]) - first) * per_row + half, half), last_row))
        level = np.int32(min(max((levels[path] - lowest) * per_level + half, half), last_level))
        cells[path] = (row * _LEVELS + level) * BANDS
