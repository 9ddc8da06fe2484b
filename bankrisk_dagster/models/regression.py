"""Least squares with robust errors, on samples in which some controls may be missing."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import fdtrc, stdtr

from bankrisk_dagster.models.options import NotEstimable

Errors = Literal["HC0", "HC1", "HAC", "cluster"]
Columns: TypeAlias = pd.DataFrame | Mapping[str, np.ndarray]
Fit: TypeAlias = dict[str, np.ndarray]
"""Columns with a row for each term. Making a frame of them would take longer than most fits."""

# Below this relative size, a column's variation counts as rounding noise and the column as collinear.
_NEGLIGIBLE = 1e-8


@dataclass(frozen=True)
class Limits:
    """The least that a sample needs for a regression."""

    min_observations: int = 10
    min_spare_observations: int = 5
    """Observations beyond the number of terms."""
    min_control_coverage: float = 0.8
    """A control that a smaller share of rows has is left out. Otherwise the rows that lack it are."""


@dataclass(frozen=True)
class Study:
    """Several regressions on one sample."""

    results: pd.DataFrame
    """The rows of `regress`, with a column `model`."""
    skipped: dict[str, str]
    """Why each other model could not be estimated."""


def regress(
    data: Columns,
    outcome: str,
    terms: Sequence[str],
    controls: Sequence[str] = (),
    *,
    errors: Errors = "HC1",
    lags: int = 0,
    cluster: str | None = None,
    absorb: Sequence[str] = (),
    limits: Limits | None = None,
) -> Fit:
    """Regress `outcome` on a constant, `terms` and `controls`, and give one row a term. P-values are from Student's t.

    A control that too few rows have, or that adds nothing to the columns before it, is left out and named in
    `missing_controls`. A term in that state raises `NotEstimable`, as does too small a sample.

    Args:
        errors: White's (`HC0`), with the small-sample factor (`HC1`), Newey and West's over `lags` rows (`HAC`), or
            clustered by the column `cluster`, with the jackknife.
        absorb: columns whose combinations each get an effect of their own, in place of the constant.
    """
    limits = limits or Limits()
    names = [outcome, *terms, *controls]
    values = _numbers(data, names)
    present, needed = np.isfinite(values), 1 + len(terms)
    if not (known := present[:, :needed].any(axis=0)).all():
        raise NotEstimable(f"no data on {names[known.argmin()]}")
    coverage = present[present[:, :needed].all(axis=1)].sum(axis=0)
    covered = coverage >= limits.min_control_coverage * coverage[0]
    rows = present[:, covered].all(axis=1)
    values, names = values[rows][:, covered], [name for name, kept in zip(names, covered, strict=True) if kept]

    _require_size(len(values), needed, limits)
    centred, effects = values - values.mean(axis=0), 1
    if absorb:
        centred, effects = _centred(values, pd.DataFrame(data).loc[rows, list(absorb)])
    scale = _NEGLIGIBLE * np.linalg.norm(values, axis=0)
    if np.linalg.norm(centred[:, 0]) <= scale[0]:
        raise NotEstimable(f"{outcome} does not vary")
    used = _independent_columns(centred, scale)
    if redundant := [names[at] for at in range(1, needed) if at not in used]:
        raise NotEstimable(f"{', '.join(redundant)} does not vary apart from the other terms")
    _require_size(len(values), len(used) + effects, limits)

    labels = [names[at] for at in used]
    inflation = np.diag(np.linalg.inv(np.atleast_2d(np.corrcoef(centred[:, used], rowvar=False))))
    design, target = (centred[:, used], centred[:, 0]) if absorb else (values[:, used], values[:, 0])
    if not absorb:
        design = np.column_stack([design, np.ones(len(values))])
        labels, inflation = [*labels, "constant"], np.append(inflation, np.nan)
    from statsmodels.regression.linear_model import OLS  # slow to import, so only where a study runs

    robust = {"cov_type": "HAC", "cov_kwds": {"maxlags": lags}} if errors == "HAC" else {"cov_type": "HC0"}
    fit = OLS(target, design, hasconst=not absorb).fit(**robust)
    coefficients, residuals = fit.params, fit.resid
    r_squared = 1 - residuals @ residuals / (centred[:, 0] @ centred[:, 0])
    freedom = spare = len(values) - len(used) - effects
    if errors == "cluster":
        groups, clusters = pd.factorize(pd.DataFrame(data).loc[rows, cluster])
        if len(clusters) < limits.min_observations:
            raise NotEstimable(f"too few clusters ({len(clusters)})")
        std_error, freedom = _jackknife_errors(design, residuals, groups), len(clusters) - 1
    else:
        std_error = fit.bse
    # Each kind allows for the degrees of freedom that the fixed effects use, and two of them for the terms' as well.
    counted = len(values) if errors in ("HC1", "HAC") else len(values) - len(labels)
    std_error = std_error * np.sqrt(counted / spare)
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = 2 * stdtr(freedom, -np.abs(coefficients / std_error))
        f_statistic = r_squared / len(used) / ((1 - r_squared) / spare)
    columns = {
        "term": labels,
        "coefficient": coefficients,
        "std_error": std_error,
        "p_value": p_value,
        "r_squared": r_squared,
        "n_obs": len(values),
        "adjusted_r_squared": 1 - (1 - r_squared) * (len(values) - effects) / spare,
        "f_statistic": f_statistic if np.isfinite(f_statistic) else np.nan,
        "f_p_value": fdtrc(len(used), spare, f_statistic),
        "variance_inflation": inflation,
        "outcome": outcome,
        "errors": errors,
        "missing_controls": ", ".join(name for name in controls if name not in labels) or None,
    }
    return {name: np.full(len(labels), column) for name, column in columns.items()}


def run_models(models: Mapping[str, Callable[[], Fit]]) -> Study:
    """Estimate each model that can be, and keep the reason for each that cannot."""
    fits, skipped = [], {}
    for name, estimate in models.items():
        try:
            fit = estimate()
        except NotEstimable as reason:
            skipped[name] = str(reason)
        else:
            fits.append(fit | {"model": np.full(len(fit["term"]), name)})
    columns = {name: np.concatenate([fit[name] for fit in fits]) for name in fits[0]} if fits else {}
    return Study(pd.DataFrame(columns), skipped)


def numeric_columns(data: pd.DataFrame, names: Sequence[str]) -> dict[str, np.ndarray]:
    """For many regressions on one sample, since taking a column from a frame costs more than using it."""
    return dict(zip(names, _numbers(data, names).T, strict=True))


def _numbers(data: Columns, names: Sequence[str]) -> np.ndarray:
    """A column for each name. One that `data` lacks is all NaN."""
    found = {at: data[name] for at, name in enumerate(names) if name in data}
    values = np.full((max(map(len, found.values()), default=0), len(names)), np.nan)
    for at, column in found.items():
        values[:, at] = column.to_numpy(float, na_value=np.nan) if isinstance(column, pd.Series) else column
    return values


def _jackknife_errors(design: np.ndarray, residuals: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Standard errors from how far the estimates move when each cluster is left out (CR3).

    The usual clustered errors are far too small when there are few clusters and one has an extreme regressor.
    """
    moments, clusters = design.T @ design, groups.max() + 1
    moves = [
        np.linalg.lstsq(moments - design[own].T @ design[own], design[own].T @ residuals[own])[0]
        for own in (groups == group for group in range(clusters))
    ]
    return np.sqrt((clusters - 1) / clusters * np.square(moves).sum(axis=0))


def _require_size(observations: int, parameters: int, limits: Limits) -> None:
    if observations < max(limits.min_observations, parameters + limits.min_spare_observations):
        raise NotEstimable(f"too few observations ({observations})")


def _centred(values: np.ndarray, groups: pd.DataFrame) -> tuple[np.ndarray, int]:
    """Values less their group's mean, and the number of groups."""
    codes = groups.groupby(list(groups.columns), dropna=False).ngroup().to_numpy()
    return values - pd.DataFrame(values).groupby(codes).transform("mean").to_numpy(), codes.max() + 1


def _independent_columns(centred: np.ndarray, negligible: np.ndarray) -> list[int]:
    """The regressors to keep: those that are not collinear with the ones before them."""
    basis, kept = np.empty((len(centred), 0)), []
    for at in range(1, centred.shape[1]):
        rest = centred[:, at] - basis @ (basis.T @ centred[:, at])
        rest -= basis @ (basis.T @ rest)
        if (size := np.linalg.norm(rest)) > negligible[at]:
            basis = np.column_stack([basis, rest / size])
            kept.append(at)
    return kept
