"""Market paths that end in a crisis, drawn once a date and shared by all firms.

A path resamples the market's standardized residuals. In calm times very few such paths fall far enough, so days are
drawn with tilted odds and each path carries the likelihood ratio that undoes the tilt. Paths of small weight are then
thinned at random, which leaves every expectation as it was and spares each firm from simulating them.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bankrisk_dagster.models._kernels.compiling import kernel
from bankrisk_dagster.models._kernels.importance_sampling import (
    BAND_EDGES,
    BANDS,
    DRAWS,
    Tilt,
    nearest_cells,
    tilt_toward,
)
from bankrisk_dagster.models._kernels.simd import LANES, count_at_most, gather, if_below, load, sqrt, store
from bankrisk_dagster.models.garch import GarchFit

BATCH = 1024
# Keeps an exploding path finite. Long before it binds, the path has lost everything or hit the cap on gains.
MAX_VARIANCE = 1e4
_PROBABILITY_BATCHES = 4
_FEWEST_PILOT_CRISES = 20
_BAND_SHARES = np.diff(BAND_EDGES)
_THIN_BELOW = 0.7  # quantile of the pilot's weights


class Batch(NamedTuple):
    """Crisis paths, as arrays of (day ahead, path)."""

    ranks: np.ndarray
    """The resampled day, as its place in the residuals sorted from worst to best."""
    shocks: np.ndarray
    weights: np.ndarray


class CrisisPaths:
    """An endless sequence of batches. Each depends only on the fit, the crisis and the seed."""

    def __init__(self, market: GarchFit, fall: float, horizon: int, seed: Sequence[int]) -> None:
        self.order = np.argsort(market.residuals, kind="stable")
        self._shocks = market.residuals[self.order]
        self._model = (market.omega, market.alpha, market.gamma, market.beta, market.next_variance)
        self._horizon, self._threshold = horizon, math.log1p(-fall)
        self._random = np.random.PCG64(list(seed))
        self._tilt = tilt_toward(self._threshold, horizon, market, self._shocks)
        self._batches: list[Batch] = []
        self._spare_ranks, self._spare_weights = np.zeros((horizon, 0), np.uint16), np.zeros(0)
        self.probability: float | None = None
        """The chance of a crisis; None where even tilted paths do not reach one."""
        _, pilot = self._trials()
        if np.count_nonzero(pilot) >= _FEWEST_PILOT_CRISES:
            self._floor = float(np.quantile(pilot[pilot > 0], _THIN_BELOW))
            self.probability = sum(self._add_paths() for _ in range(_PROBABILITY_BATCHES)) / _PROBABILITY_BATCHES

    def batch(self, number: int) -> Batch:
        while len(self._batches) <= number:
            while len(self._spare_weights) < BATCH:
                self._add_paths()
            ranks = np.ascontiguousarray(self._spare_ranks[:, :BATCH])
            self._batches.append(Batch(ranks, _shocks_at(ranks, self._shocks), self._spare_weights[:BATCH]))
            self._spare_ranks, self._spare_weights = self._spare_ranks[:, BATCH:], self._spare_weights[BATCH:]
        return self._batches[number]

    def _trials(self) -> tuple[np.ndarray, np.ndarray]:
        """A batch of tilted paths and their weights, which are 0 where there is no crisis."""
        draws = self._random.random_raw(self._horizon * BATCH // 2).view(np.uint32).reshape(self._horizon, BATCH)
        ranks, log_returns, weights = tilted_paths(draws, self._shocks, self._model, self._tilt)
        return ranks, weights * (log_returns <= self._threshold)

    def _add_paths(self) -> float:
        """Simulate a batch, keep a sample of its crisis paths, and return its estimate of their probability."""
        ranks, weights = self._trials()
        kept = np.flatnonzero(weights / self._floor > self._random.random_raw(BATCH) / 2.0**64)
        self._spare_ranks = _with_paths(self._spare_ranks, ranks, kept)
        self._spare_weights = np.concatenate([self._spare_weights, np.maximum(weights[kept] / self._floor, 1.0)])
        return float(weights.mean())


@kernel
def _shocks_at(ranks: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    found = np.empty(ranks.shape, np.float32)
    for day in range(ranks.shape[0]):
        for path in range(ranks.shape[1]):
            found[day, path] = shocks[ranks[day, path]]
    return found


@kernel
def _with_paths(earlier: np.ndarray, ranks: np.ndarray, kept: np.ndarray) -> np.ndarray:
    count = earlier.shape[1]
    joined = np.empty((len(ranks), count + len(kept)), np.uint16)
    for day in range(len(ranks)):
        for path in range(count):
            joined[day, path] = earlier[day, path]
        for path in range(len(kept)):
            joined[day, count + path] = ranks[day, kept[path]]
    return joined


@kernel
def tilted_paths(
    draws: np.ndarray, shocks: np.ndarray, model: tuple[float, ...], tilt: Tilt
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The ranks, log return and weight of a path for each column of `draws`, which are uniform 32-bit integers.

    The columns must be a multiple of `LANES`.
    """
    horizon, paths = draws.shape
    omega, alpha, gamma, beta, first_variance = model
    ranks = np.zeros((horizon, paths), np.uint16)
    cells, widths, offsets = np.zeros(paths, np.uint32), np.zeros(paths, np.uint32), np.zeros(paths, np.uint32)
    starts, shares = np.zeros(paths), np.zeros(paths)
    log_returns, variances, weights = np.zeros(paths, np.float32), np.zeros(paths, np.float32), np.zeros(paths)
    singles = shocks.astype(np.float32)
    for path in range(paths):
        weights[path], variances[path] = 1.0, first_variance
    for day in range(horizon):
        cuts, one = tilt.cuts[tilt.tables[day]].reshape(-1), np.uint64(1)
        nearest_cells(tilt, log_returns, variances, cells)
        # A draw picks a band by the tilted odds, and where it lies within that band picks the day.
        for path in range(paths):
            band = count_at_most(load(cuts, cells[path]), draws[day, path]) - one
            low, high = cuts[cells[path] + band], cuts[cells[path] + (band + one) % np.uint64(BANDS)]
            # The last band ends where the integers wrap around.
            widths[path], offsets[path] = high - low, draws[day, path] - low
            starts[path], shares[path] = BAND_EDGES[band], _BAND_SHARES[band]
        for path in range(paths):
            per_draw = shares[path] / widths[path]
            quantile = starts[path] + (offsets[path] + 0.5) * per_draw
            ranks[day, path] = np.int32(min(quantile * len(shocks), len(shocks) - 1.0))
            weights[path] *= per_draw * DRAWS
        for path in range(0, paths, LANES):
            variance = load(variances, path)
            value = sqrt(variance) * gather(singles, ranks, day * paths + path)
            store(log_returns, path, load(log_returns, path) + value)
            variance = omega + if_below(value, 0.0, alpha + gamma, alpha) * value * value + beta * variance
            store(variances, path, if_below(variance, MAX_VARIANCE, variance, MAX_VARIANCE))
    return ranks, log_returns, weights
