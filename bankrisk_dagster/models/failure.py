"""A logit of bank failure, and how well a score tells the banks that failed from those that did not."""

import numpy as np
import pandas as pd

# Keeps the fit finite when a ratio parts the few failures from the rest entirely. It is in standard deviations.
_RIDGE = 1.0
_MOST_STEPS = 50


def fit_signed_logit(features: np.ndarray, outcomes: np.ndarray, signs: np.ndarray) -> np.ndarray:
    """A logit in which a slope is 0 rather than against its sign. A few failures can make a vice look like a virtue."""
    used, fit = np.ones(len(signs), bool), np.zeros(len(signs) + 1)
    while True:
        fit[:] = 0
        fit[np.append(True, used)] = fit_logit(features[:, used], outcomes)
        against = fit[1:] * signs * features.std(axis=0)
        if against.min() >= 0:
            return fit
        used[against.argmin()] = False


def fit_logit(features: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
    """The intercept and slopes, by Newton's method with a slight ridge penalty on the standardized slopes."""
    centre, spread = features.mean(axis=0), features.std(axis=0)
    spread[spread == 0] = 1
    design = np.vstack([np.ones(len(features)), ((features - centre) / spread).T]).T
    penalty = np.diag([0, *[_RIDGE] * features.shape[1]])
    slopes = np.zeros(design.shape[1])
    slopes[0] = np.log(outcomes.mean() / (1 - outcomes.mean()))

    def loss(values: np.ndarray) -> float:
        logits = design @ values
        return float(
            np.log1p(np.exp(-np.abs(logits))).sum()
            + np.maximum(logits, 0).sum()
            - outcomes @ logits
            + values @ penalty @ values / 2
        )

    now = loss(slopes)
    for _ in range(_MOST_STEPS):
        chances = 0.5 + 0.5 * np.tanh(design @ slopes / 2)
        gradient = design.T @ (chances - outcomes) + penalty @ slopes
        step = np.linalg.solve((design.T * (chances * (1 - chances))) @ design + penalty, gradient)
        if gradient @ step < 1e-8:
            break
        while (tried := loss(slopes - step)) > now and np.abs(step).max() > 1e-12:
            step /= 2
        slopes, now = slopes - step, tried
    return np.concatenate([[slopes[0] - slopes[1:] @ (centre / spread)], slopes[1:] / spread])


def area_under_roc(scores: pd.Series, failed: pd.Series) -> float | None:
    """The chance that a bank that failed had a higher score than one that did not. A tie counts half."""
    failures, others = int(failed.sum()), int((~failed).sum())
    if not failures or not others:
        return None
    return float((scores.rank()[failed].sum() - failures * (failures + 1) / 2) / (failures * others))


def average_precision(scores: pd.Series, failed: pd.Series) -> float | None:
    """The mean, over the failures, of the share that failed among the banks with that score or a higher one."""
    if not failed.any():
        return None
    return float(
        (scores[failed].rank(method="max", ascending=False) / scores.rank(method="max", ascending=False)[failed]).mean()
    )
