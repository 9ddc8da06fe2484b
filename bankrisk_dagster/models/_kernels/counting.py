"""Counts that the market models make for every firm and date."""

import numpy as np

from bankrisk_dagster.models._kernels.compiling import kernel


@kernel
def share_of_zeros(values: np.ndarray) -> float:
    zeros = 0
    for row in range(len(values)):
        zeros += values[row] == 0
    return zeros / len(values)
