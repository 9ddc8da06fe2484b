"""An arctangent that the compiler can vectorize. On most processors NumPy's takes one value at a time."""

import math

import numpy as np

from bankrisk_dagster.models._kernels.compiling import kernel

_SERIES = tuple((-1) ** term / (2 * term + 1) for term in reversed(range(11)))


@kernel
def arctan_in_place(values: np.ndarray) -> None:
    """The angle is halved three times, after which the Taylor series gives it to the last digits."""
    for at in range(len(values)):
        rise, run = values[at], 1.0
        for _ in range(3):
            run += math.sqrt(run * run + rise * rise)
        tangent, total = rise / run, 0.0
        for coefficient in _SERIES:
            total = total * (tangent * tangent) + coefficient
        values[at] = 8.0 * tangent * total
