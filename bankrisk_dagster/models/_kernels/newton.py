"""Newton's method from several starts, over the region where a GJR-GARCH or DCC model is stationary.

The region is x >= lower and weights · x <= limit. The slack of that sum is kept as one more coordinate. In each step
the largest coordinate absorbs the moves of the others, which leaves them with simple lower bounds.
"""

import math
from typing import NamedTuple

import numpy as np

from bankrisk_dagster.models._kernels.compiling import kernel
from bankrisk_dagster.models._kernels.likelihoods import dcc_loss, garch_loss

GARCH, DCC = 0, 1
_TOLERANCE = 1e-8  # of the gain in log-likelihood that a further step promises
_MAX_STEPS = 100
_MAX_CUTS = 25


class Problem(NamedTuple):
    model: int
    starts: np.ndarray
    lower: np.ndarray
    weights: np.ndarray
    limit: float


@kernel
def _solve(curve: np.ndarray, slope: np.ndarray, free: np.ndarray, damping: float, step: np.ndarray) -> bool:
    """The Newton step in the free coordinates, with the diagonal raised. False unless that is positive definite."""
    size = len(slope)
    system = np.zeros((size, size + 1))
    for i in range(size):
        for j in range(size):
            if free[i] and free[j]:
                system[i, j] = curve[i, j]
        system[i, i] += damping * (abs(curve[i, i]) + 1.0) if free[i] else 1.0
        system[i, size] = -slope[i] if free[i] else 0.0
    for i in range(size):
        if not system[i, i] > 0.0:
            return False
        for j in range(size):
            if j != i:
                factor = system[j, i] / system[i, i]
                for k in range(i, size + 1):
                    system[j, k] -= factor * system[i, k]
    for i in range(size):
        step[i] = system[i, size] / system[i, i]
    return True


@kernel
def _direction(room: np.ndarray, weights: np.ndarray, slope: np.ndarray, curve: np.ndarray, step: np.ndarray) -> float:
    """Write a downhill step that leaves no bound it sits on, and return the loss's derivative along it."""
    size, pivot = len(room), 0
    for i in range(size):
        if weights[i] * room[i] > weights[pivot] * room[pivot]:
            pivot = i
    reduced_slope, reduced_curve, free = np.zeros(size), np.zeros((size, size)), np.zeros(size)
    for i in range(size):
        share = weights[i] / weights[pivot]
        reduced_slope[i] = slope[i] - share * slope[pivot]
        free[i] = i != pivot and (room[i] > 0.0 or reduced_slope[i] < 0.0)
        for j in range(size):
            along_pivot = curve[i, pivot] - share * curve[pivot, pivot]
            reduced_curve[i, j] = curve[i, j] - share * curve[pivot, j] - weights[j] / weights[pivot] * along_pivot
    blocked = True
    while blocked:
        damping = 0.0
        while not _solve(reduced_curve, reduced_slope, free, damping, step):
            damping = max(4.0 * damping, 1e-4)
            if damping > 1e12:
                return math.nan
        if damping > 0.0:
            # A barely positive definite system gives a wild step.
            _solve(reduced_curve, reduced_slope, free, 2.0 * damping, step)
        blocked = False
        for i in range(size):
            if room[i] == 0.0 and step[i] < 0.0:
                free[i], blocked = 0.0, True
    moved = derivative = 0.0
    for i in range(size):
        moved += weights[i] * step[i]
        derivative += reduced_slope[i] * step[i]
    step[pivot] = -moved / weights[pivot]
    return derivative


@kernel
def _loss(
    problem: Problem, room: np.ndarray, sample: np.ndarray, constants: np.ndarray, slope: np.ndarray, curve: np.ndarray
) -> float:
    x = np.zeros(len(problem.lower))
    for i in range(len(x)):
        x[i] = problem.lower[i] + room[i]
    if problem.model == GARCH:
        return garch_loss(x, sample, constants, slope, curve)
    return dcc_loss(x, sample, constants, slope, curve)


@kernel
def _descend(
    problem: Problem, room: np.ndarray, weights: np.ndarray, sample: np.ndarray, constants: np.ndarray
) -> tuple[float, bool]:
    """Move `room`, the distance from each bound, to a local minimum. Returns the loss and whether it converged."""
    size = len(room)
    slope, curve, step, trial = np.zeros(size), np.zeros((size, size)), np.zeros(size), np.zeros(size)
    loss = _loss(problem, room, sample, constants, slope, curve)
    for iteration in range(_MAX_STEPS):
        derivative = _direction(room, weights, slope, curve, step)
        if not derivative < -2.0 * _TOLERANCE:
            return loss, math.isfinite(derivative)
        length = 1.0
        for i in range(size):
            if step[i] < 0.0:
                # Early steps stop short of a bound: landing on one ends many a search at a poor corner.
                reach = 0.7 if iteration < 3 else 1.0
                length = min(length, reach * room[i] / -step[i])
        for _ in range(_MAX_CUTS):
            for i in range(size):
                trial[i] = room[i] + length * step[i]
                if trial[i] < 1e-9 * room[i]:
                    trial[i] = 0.0
            trial_loss = _loss(problem, trial, sample, constants, slope, curve)
            if trial_loss <= loss + 1e-4 * length * derivative + 1e-10:
                break
            length *= 0.3
        else:
            return loss, False
        loss = trial_loss
        for i in range(size):
            room[i] = trial[i]
    return loss, False


@kernel
def minimize(problem: Problem, sample: np.ndarray, constants: np.ndarray) -> tuple[np.ndarray, float, bool]:
    """The best of the local minima: its parameters, its loss and whether its search converged."""
    size = len(problem.lower)
    best, best_loss, best_converged = np.zeros(size), math.inf, False
    room, weights = np.zeros(size + 1), np.zeros(size + 1)
    for start in range(len(problem.starts)):
        room[size], weights[size] = problem.limit, 1.0
        for i in range(size):
            room[i], weights[i] = problem.starts[start, i] - problem.lower[i], problem.weights[i]
            room[size] -= weights[i] * problem.starts[start, i]
        loss, converged = _descend(problem, room, weights, sample, constants)
        # A later start must be clearly better, so that rounding does not choose among equals.
        if loss < best_loss - 1e-6:
            best_loss, best_converged = loss, converged
            for i in range(size):
                best[i] = problem.lower[i] + room[i]
    return best, best_loss, best_converged
