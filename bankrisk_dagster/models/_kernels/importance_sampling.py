"""Importance sampling for crisis paths: exponentially tilted odds of drawing each market day.

The best odds for a day are its plain odds times the chance of a crisis after it: every path would then end in a
crisis with the same weight. That chance is found backward in time on a grid of cumulative returns and variances, with
the residuals grouped in bands. The grid's errors make the weights less even but bias nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from bankrisk_dagster.models._kernels.compiling import kernel
from bankrisk_dagster.models.garch import GarchFit

BAND_EDGES = np.array([0, 2, 6, 15, 40, 100, 250, 600, 1200, 2200, 3500, 5000, 6800, 8400, 9400, 9900, 10_000]) / 10_000
BANDS = len(BAND_EDGES) - 1  # as many as a vector has lanes
DRAWS = 2.0**32
_LEVELS, _VARIANCES = 80, 24
_PLAIN_SHARE = 0.02  # of the untilted odds that is always kept, which bounds a day's likelihood ratio
_LEAST_CHANCE = 1e-30


class Tilt(NamedTuple):
    cuts: np.ndarray
    """For each day, variance, level and band, how many of the `DRAWS` integers pick a lower band."""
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
    cuts = _backward(horizon, (threshold - lowest) / step, step, variances, band_means, model)
    return Tilt(cuts, variances, lowest, step)


@kernel
def _backward(
    horizon: int, edge: float, step: float, variances: np.ndarray, band_means: np.ndarray, model: tuple[float, ...]
) -> np.ndarray:
    omega, alpha, gamma, beta = model
    cuts = np.empty((horizon, _VARIANCES, _LEVELS, BANDS), np.uint32)
    # The chance is interpolated as its 16th root, which is nearly as straight as its log and far cheaper to undo.
    # A margin on both sides repeats the end values.
    later, roots = np.zeros((_VARIANCES, 3 * _LEVELS)), np.zeros((_VARIANCES, 3 * _LEVELS))
    for row in range(_VARIANCES):
        for place in range(3 * _LEVELS):
            chance = 1.0 / (1.0 + math.exp(3.0 * (place - _LEVELS - edge)))
            later[row, place] = math.pow(max(chance, _LEAST_CHANCE), 1 / 16)
    sums = np.zeros((BANDS + 1, _LEVELS))
    spacing = math.log(variances[1] / variances[0])
    for day in range(horizon - 1, -1, -1):
        for row in range(_VARIANCES):
            for band in range(BANDS):
                value = math.sqrt(variances[row]) * band_means[band]
                variance = omega + (alpha + gamma * (value < 0.0)) * value * value + beta * variances[row]
                height = min(max(math.log(variance / variances[0]) / spacing, 0.0), _VARIANCES - 1.001)
                shift = _LEVELS + min(max(value / step, 1.0 - _LEVELS), _LEVELS - 2.0)
                up, right = height - int(height), shift - int(shift)
                below, above = later[int(height), int(shift) :], later[int(height) + 1, int(shift) :]
                share, before, after = BAND_EDGES[band + 1] - BAND_EDGES[band], sums[band], sums[band + 1]
                for level in range(_LEVELS):
                    root = (1.0 - up) * (below[level] + right * (below[level + 1] - below[level]))
                    root += up * (above[level] + right * (above[level + 1] - above[level]))
                    square = root * root
                    fourth = square * square
                    eighth = fourth * fourth
                    after[level] = before[level] + share * eighth * eighth
            for level in range(_LEVELS):
                chance = sums[BANDS, level]
                roots[row, _LEVELS + level] = math.sqrt(math.sqrt(math.sqrt(math.sqrt(chance))))
                scale = DRAWS * (1.0 - _PLAIN_SHARE) / chance
                for band in range(BANDS):
                    cuts[day, row, level, band] = scale * sums[band, level] + DRAWS * _PLAIN_SHARE * BAND_EDGES[band]
            for place in range(_LEVELS):
                roots[row, place], roots[row, 2 * _LEVELS + place] = roots[row, _LEVELS], roots[row, 2 * _LEVELS - 1]
        later, roots = roots, later
    return cuts


@kernel
def nearest_cells(tilt: Tilt, levels: np.ndarray, variances: np.ndarray, cells: np.ndarray) -> None:
    """Write where in a day's flattened cuts each path's odds begin."""
    # A positive double's bits, read as an integer, rise almost in step with its log.
    bits, grid = variances.view(np.int64), tilt.variances.view(np.int64)
    first, per_row, per_level = grid[0], (_VARIANCES - 1) / (grid[-1] - grid[0]), 1.0 / tilt.level_step
    for path in range(len(cells)):
        row = np.int32(min(max((bits[path] - first) * per_row + 0.5, 0.0), _VARIANCES - 1.0))
        level = np.int32(min(max((levels[path] - tilt.lowest_level) * per_level + 0.5, 0.0), _LEVELS - 1.0))
        cells[path] = (row * _LEVELS + level) * BANDS
