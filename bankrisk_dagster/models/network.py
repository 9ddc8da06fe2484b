"""How closely a set of series move together: Diebold and Yilmaz's connectedness, and the absorption ratio."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk_dagster.models.dated import in_date_order
from bankrisk_dagster.models.options import NotEstimable


@dataclass(frozen=True)
class Connectedness:
    table: pd.DataFrame
    """The share of each row's forecast error variance that is due to shocks in each column. Rows add up to 1."""

    @property
    def from_others(self) -> pd.Series:
        return self.table.sum(axis="columns") - np.diag(self.table)

    @property
    def to_others(self) -> pd.Series:
        return self.table.sum(axis="index") - np.diag(self.table)

    @property
    def total(self) -> float:
        """The mean share that comes from other series."""
        return float(self.from_others.mean())


def connectedness(frame: pd.DataFrame, lags: int = 4, horizon: int = 10) -> Connectedness:
    """Diebold and Yilmaz (2012): a VAR with a constant, and its generalized variance decomposition.

    With moving-average matrices A and shock covariance Σ, the share of series i that is due to j is proportional to
    Σ_h (A_h Σ)_ij² / Σ_jj, over the horizons 0 to `horizon` - 1. The order of the columns plays no part.

    Args:
        frame: one series a column. It is sorted by its dates, or must be oldest first if it has none. A row with a
            missing value is left out with those it is a lag of.

    Example:
        >>> connectedness(log_variances).total  # doctest: +SKIP
        0.1259
    """
    if lags < 1 or horizon < 1:
        raise ValueError("lags and horizon must be 1 or more")
    frame = in_date_order(frame)
    values = frame.to_numpy(np.float64)
    days, size = values.shape
    stacked = (
        np.hstack([values[lags - lag : max(days - lag, 0)] for lag in range(lags + 1)]) if days > lags else values[:0]
    )
    stacked = stacked[np.isfinite(stacked).all(axis=1)]
    if size < 2 or len(stacked) <= size * (lags + 1) + 1:
        raise NotEstimable(f"needs two or more series, and over {size * (lags + 1) + lags + 1} complete rows")
    if not np.ptp(stacked, axis=0).all():
        raise NotEstimable("a series never changes")
    # The shares do not depend on the series' units, and a common scale keeps the normal equations sound.
    centred = (stacked - stacked.mean(axis=0)) / np.tile(stacked[:, :size].std(axis=0), lags + 1)
    moments = centred.T @ centred
    slopes = _least_squares(moments[size:, size:], moments[size:, :size])
    shocks = centred[:, :size] - centred[:, size:] @ slopes
    covariance, by_lag = shocks.T @ shocks, slopes.reshape(lags, size, size).transpose(0, 2, 1)
    responses = [np.eye(size)]
    for _ in range(1, horizon):
        responses.append((by_lag[: len(responses)] @ np.array(responses[::-1][:lags])).sum(axis=0))
    shares = ((np.array(responses) @ covariance) ** 2).sum(axis=0) / np.diag(covariance)
    return Connectedness(pd.DataFrame(shares / shares.sum(axis=1, keepdims=True), frame.columns, frame.columns))


def _least_squares(moments: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """`lstsq` takes several times as long, and is needed only where one series is a mix of the others."""
    with suppress(np.linalg.LinAlgError):
        if (np.diag(np.linalg.cholesky(moments)) ** 2 > 1e-8 * np.diag(moments)).all():
            return np.linalg.solve(moments, targets)
    return np.linalg.lstsq(moments, targets)[0]


def absorption_ratio(returns: pd.DataFrame, components: int | None = None) -> float:
    """The share of the returns' variance that their first principal components explain (Kritzman and others, 2011).

    `components` is a fifth of the series by default. Rows with a missing value are left out.
    """
    values = in_date_order(returns).to_numpy(np.float64)
    values = values[~np.isnan(values).any(axis=1)]
    components = max(round(values.shape[1] / 5), 1) if components is None else components
    if not 1 <= components <= values.shape[1]:
        raise ValueError("components must lie between 1 and the number of series")
    if values.shape[1] < 2 or len(values) <= values.shape[1] or not np.ptp(values, axis=0).any():
        raise NotEstimable("needs two or more series that vary, and more complete rows than series")
    variances = np.linalg.eigvalsh(np.cov(values, rowvar=False))
    return float(variances[-components:].sum() / variances.sum())
