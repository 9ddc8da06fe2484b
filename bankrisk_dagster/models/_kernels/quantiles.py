"""Exact quantile regression on one regressor.

The best line passes through two of the points. Among the lines through one point, the best slope is a weighted quantile
of the slopes to the others. So the search turns the line about one point after another until no turn helps.
"""

import numpy as np

from bankrisk_dagster.models._kernels.compiling import kernel


@kernel
def _weighted_select(values: np.ndarray, weights: np.ndarray, count: int, target: float) -> float:
    """The least value at which the weights up to it reach `target`. It overwrites both arrays.

    Its loops have no branches, which the processor would guess wrong half of the time.
    """
    while True:
        pivot, below, above, under, equal = values[count // 2], 0, 0, 0.0, 0.0
        for at in range(count):
            value, weight = values[at], weights[at]
            below, above = below + (value < pivot), above + (value > pivot)
            under, equal = under + weight * (value < pivot), equal + weight * (value == pivot)
        if target <= under and below:
            side = -1.0
        elif target <= under + equal or not above:
            return pivot
        else:
            side, target = 1.0, target - under - equal
        kept = np.uint64(0)
        for at in range(count):
            value = values[at]
            values[kept], weights[kept] = value, weights[at]
            kept += np.uint64(side * value > side * pivot)
        count = int(np.int64(kept))


@kernel
def _turn(x: np.ndarray, y: np.ndarray, point: int, quantile: float, room: np.ndarray) -> tuple[float, float, float]:
    """The intercept, slope and loss of the best line through one point."""
    count, target = 0, 0.0
    for at in range(len(x)):
        run = x[at] - x[point]
        if run != 0:
            room[0, count], room[1, count] = (y[at] - y[point]) / run, abs(run)
            target += run * quantile - min(run, 0.0)
            count += 1
    slope = _weighted_select(room[0], room[1], count, target)
    intercept, loss = y[point] - slope * x[point], 0.0
    for at in range(len(x)):
        residual = y[at] - intercept - slope * x[at]
        loss += residual * quantile - min(residual, 0.0)
    return intercept, slope, loss


@kernel
def quantile_line(x: np.ndarray, y: np.ndarray, quantile: float) -> tuple[float, float]:
    """The intercept and slope. `x` must vary."""
    room, centred = np.empty((2, len(x))), x - x.mean()
    rest = y - x * (centred * y).sum() / (centred * centred).sum()
    room[0], room[1] = rest, 1.0
    last = np.abs(rest - _weighted_select(room[0], room[1], len(x), quantile * len(x))).argmin()
    intercept, slope, loss = _turn(x, y, last, quantile, room)
    on_the_line, improved = 1e-10 * np.abs(y).max(), True
    while improved:
        improved = False
        for point in range(len(x)):
            if point != last and abs(y[point] - intercept - slope * x[point]) <= on_the_line:
                turned = _turn(x, y, point, quantile, room)
                if turned[2] < loss * (1 - 1e-13):
                    (intercept, slope, loss), last, improved = turned, point, True
                    break
    return intercept, slope
