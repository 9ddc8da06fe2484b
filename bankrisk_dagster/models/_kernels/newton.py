"""Newton's method from several starts, over the region where a GJR-GARCH or DCC model is stationary.

The region is x >= lower and weights · x <= limit. The slack of that sum is kept as one more coordinate. In each step
the largest coordinate absorbs the moves of the others, which leaves them with simple lower bounds.

Each search runs in single precision, where a step takes half the time, and is then finished in double precision.
"""

import math
from typing import NamedTuple

import numpy as np

from bankrisk_dagster.models._kernels.compiling import inlined, kernel
from bankrisk_dagster.models._kernels.likelihoods import dcc_loss, garch_loss

GARCH, DCC = 0, 1
_TOLERANCE = 1e-8  # of the gain in log-likelihood that a further step promises
_ROUGH_TOLERANCE = 1e-6
_ROUGH_NOISE = 1e-4  # what rounding can add to a loss in single precision
_MAX_STEPS = 100
_MAX_CUTS = 25
_BOWL_DEPTH = 5.0  # in log-likelihood


class Problem(NamedTuple):
    model: int
    starts: np.ndarray
    lower: np.ndarray
    weights: np.ndarray
    limit: float


class _Data(NamedTuple):
    doubles: np.ndarray
    singles: np.ndarray
    constants: np.ndarray
    is_rough: bool
    """Whether to use the singles."""


class _Minimum(NamedTuple):
    slack: np.ndarray
    hessian: np.ndarray
    loss: float
    latest_hessian: np.ndarray
    """Where a search that converges leaves its own."""


@kernel
def _solve(hessian: np.ndarray, gradient: np.ndarray, free: np.ndarray, damping: float, step: np.ndarray) -> bool:
    """The Newton step in the free coordinates, with the diagonal raised. False unless that is positive definite."""
    size = len(gradient)
    system = np.zeros((size, size + 1))
    for i in range(size):
        for j in range(size):
            if free[i] and free[j]:
                system[i, j] = hessian[i, j]
        system[i, i] += damping * (abs(hessian[i, i]) + 1.0) if free[i] else 1.0
        system[i, size] = -gradient[i] if free[i] else 0.0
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
def _direction(
    slack: np.ndarray, weights: np.ndarray, gradient: np.ndarray, hessian: np.ndarray, step: np.ndarray
) -> float:
    """Write a descent direction that respects the active constraints, and return the directional derivative."""
    size, pivot = len(slack), 0
    for i in range(size):
        if weights[i] * slack[i] > weights[pivot] * slack[pivot]:
            pivot = i
    reduced_gradient, reduced_hessian, free = np.zeros(size), np.zeros((size, size)), np.zeros(size)
    for i in range(size):
        share = weights[i] / weights[pivot]
        reduced_gradient[i] = gradient[i] - share * gradient[pivot]
        free[i] = i != pivot and (slack[i] > 0.0 or reduced_gradient[i] < 0.0)
        for j in range(size):
            along_pivot = hessian[i, pivot] - share * hessian[pivot, pivot]
            reduced_hessian[i, j] = (
                hessian[i, j] - share * hessian[pivot, j] - weights[j] / weights[pivot] * along_pivot
            )
    blocked = True
    while blocked:
        damping = 0.0
        while not _solve(reduced_hessian, reduced_gradient, free, damping, step):
            damping = max(4.0 * damping, 1e-4)
            if damping > 1e12:
                return math.nan
        if damping > 0.0:
            # A barely positive definite system gives a wild step.
            _solve(reduced_hessian, reduced_gradient, free, 2.0 * damping, step)
        blocked = False
        for i in range(size):
            if slack[i] == 0.0 and step[i] < 0.0:
                free[i], blocked = 0.0, True
    moved = derivative = 0.0
    for i in range(size):
        moved += weights[i] * step[i]
        derivative += reduced_gradient[i] * step[i]
    step[pivot] = -moved / weights[pivot]
    return derivative


@inlined
def _loss(problem: Problem, slack: np.ndarray, data: _Data, gradient: np.ndarray, hessian: np.ndarray) -> float:
    x = np.zeros(len(problem.lower))
    for i in range(len(x)):
        x[i] = problem.lower[i] + slack[i]
    if problem.model == GARCH:
        if data.is_rough:
            return garch_loss(x, data.singles, data.constants, gradient, hessian)
        return garch_loss(x, data.doubles, data.constants, gradient, hessian)
    if data.is_rough:
        return dcc_loss(x, data.singles, data.constants, gradient, hessian)
    return dcc_loss(x, data.doubles, data.constants, gradient, hessian)


@kernel
def _is_in_bowl(best: _Minimum, slack: np.ndarray, step: np.ndarray, loss: float) -> bool:
    """Whether the loss here is what the best minimum's own curvature implies, and the next step leads into it."""
    here = after = 0.0
    for i in range(len(slack)):
        for j in range(len(slack)):
            first, second, curvature = slack[i] - best.slack[i], slack[j] - best.slack[j], 0.5 * best.hessian[i, j]
            here += first * second * curvature
            after += (first + step[i]) * (second + step[j]) * curvature
    return 0.0 < here < _BOWL_DEPTH and abs(loss - best.loss - here) < 0.25 * here and 0.0 <= after < 0.1 * here


@inlined
def _descend(
    problem: Problem, slack: np.ndarray, weights: np.ndarray, data: _Data, best: _Minimum
) -> tuple[float, bool, bool]:
    """Move `slack`, the distance from each bound, to a local minimum: its loss, whether it converged or gave up.

    It gives up once it is plainly on its way to the `best` minimum so far, which is where most starts end.
    """
    size = len(slack)
    tolerance, noise = (_ROUGH_TOLERANCE, _ROUGH_NOISE) if data.is_rough else (_TOLERANCE, 1e-10)
    gradient, hessian, step, trial = np.zeros(size), np.zeros((size, size)), np.zeros(size), np.zeros(size)
    loss = _loss(problem, slack, data, gradient, hessian)
    for iteration in range(_MAX_STEPS):
        derivative = _direction(slack, weights, gradient, hessian, step)
        if not derivative < -2.0 * tolerance:
            for i in range(size):
                for j in range(size):
                    best.latest_hessian[i, j] = hessian[i, j]
            return loss, math.isfinite(derivative), False
        if _is_in_bowl(best, slack, step, loss):
            return math.inf, False, True
        length = 1.0
        for i in range(size):
            if step[i] < 0.0:
                # Early steps stop short of a bound: a search that lands on one often ends at a poor local minimum.
                reach = 0.7 if iteration < 3 else 1.0
                length = min(length, reach * slack[i] / -step[i])
        for _ in range(_MAX_CUTS):
            for i in range(size):
                trial[i] = slack[i] + length * step[i]
                if trial[i] < 1e-9 * slack[i]:
                    trial[i] = 0.0
            trial_loss = _loss(problem, trial, data, gradient, hessian)
            if trial_loss <= loss + 1e-4 * length * derivative + noise:
                break
            length *= 0.3
        else:
            return loss, False, False
        loss = trial_loss
        for i in range(size):
            slack[i] = trial[i]
    return loss, False, False


@kernel
def minimize(problem: Problem, sample: np.ndarray, constants: np.ndarray) -> tuple[np.ndarray, float, bool]:
    """The best of the local minima: its parameters, its loss and whether its search converged."""
    size, singles = len(problem.lower), sample.astype(np.float32)
    best, best_loss, best_converged = np.zeros(size), math.inf, False
    slack, weights = np.zeros(size + 1), np.zeros(size + 1)
    lowest, hessian = np.zeros(size + 1), np.zeros((size + 1, size + 1))
    for start in range(len(problem.starts)):
        slack[size], weights[size] = problem.limit, 1.0
        for i in range(size):
            slack[i], weights[i] = problem.starts[start, i] - problem.lower[i], problem.weights[i]
            slack[size] -= weights[i] * problem.starts[start, i]
        latest = np.zeros((size + 1, size + 1))
        so_far = _Minimum(lowest, hessian, best_loss, latest)
        for is_rough in (True, False):
            data = _Data(sample, singles, constants, is_rough)
            loss, converged, gave_up = _descend(problem, slack, weights, data, so_far)
            if gave_up:
                break
        # A later start must be clearly better, so that rounding does not choose among equals.
        if loss < best_loss - 1e-6:
            best_loss, best_converged, lowest, hessian = loss, converged, slack.copy(), latest
            for i in range(size):
                best[i] = problem.lower[i] + slack[i]
    return best, best_loss, best_converged
