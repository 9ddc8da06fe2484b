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
from bankrisk_dagster.models._kernels.simd import count_at_most, load
from bankrisk_dagster.models.garch import GarchFit

BATCH = 1024
# Keeps an exploding path finite. Long before it binds, the path has lost everything or hit the cap on gains.
MAX_VARIANCE = 1e4
_PROBABILITY_BATCHES = 4
_FEWEST_PILOT_CRISES = 20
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
            self._batches.append(Batch(ranks, self._shocks.astype(np.float32).take(ranks), self._spare_weights[:BATCH]))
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
        self._spare_ranks = np.concatenate([self._spare_ranks, ranks.take(kept, axis=1)], axis=1)
        self._spare_weights = np.concatenate([self._spare_weights, np.maximum(weights[kept] / self._floor, 1.0)])
        return float(weights.mean())


@kernel
def tilted_paths(
    draws: np.ndarray, shocks: np.ndarray, model: tuple[float, ...], tilt: Tilt
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The ranks, log return and weight of a path for each column of `draws`, which are uniform 32-bit integers."""
    horizon, paths = draws.shape
    omega, alpha, gamma, beta, first_variance = model
    ranks = np.zeros((horizon, paths), np.uint16)
    cells, bands = np.zeros(paths, np.uint32), np.zeros(paths, np.uint64)
    log_returns, weights, variances, drawn = np.zeros(paths), np.zeros(paths), np.zeros(paths), np.zeros(paths)
    for path in range(paths):
        weights[path], variances[path] = 1.0, first_variance
    for day in range(horizon):
        cuts, one = tilt.cuts[day].reshape(-1), np.uint64(1)
        nearest_cells(tilt, log_returns, variances, cells)
        # A draw picks a band by the tilted odds, and where it lies within that band picks the day.
        for path in range(paths):
            bands[path] = count_at_most(load(cuts, cells[path]), draws[day, path]) - one
        for path in range(paths):
            band, last = bands[path], bands[path] == BANDS - 1
            low = np.float64(cuts[cells[path] + band])
            high = np.float64(cuts[cells[path] + (band + one) % np.uint64(BANDS)]) + DRAWS * last
            per_draw = (BAND_EDGES[band + one] - BAND_EDGES[band]) / (high - low)
            quantile = BAND_EDGES[band] + (draws[day, path] + 0.5 - low) * per_draw
            rank = np.uint64(min(int(quantile * len(shocks)), len(shocks) - 1))
            ranks[day, path], drawn[path] = rank, shocks[rank]
            weights[path] *= per_draw * DRAWS
        for path in range(paths):
            value = math.sqrt(variances[path]) * drawn[path]
            log_returns[path] += value
            variance = omega + (alpha + gamma * (value < 0.0)) * value * value + beta * variances[path]
            variances[path] = min(variance, MAX_VARIANCE)
    return ranks, log_returns, weights
