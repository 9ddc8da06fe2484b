"""Nine quarters of losses and capital on a balance sheet that stays flat."""

import numpy as np

from bankrisk_dagster.ingest.datasets.scenarios import HORIZON

TAX_RATE = 0.21
PREFERRED_DIVIDEND = 0.06
_FACTOR_BOUNDS = (0.5, 2)
# Added to both sides, as a share of loans a year, so that two figures near zero make no large ratio.
_CUSHION = 0.001


def own_factors(chargeoffs: np.ndarray, implied: np.ndarray, loans: np.ndarray) -> np.ndarray:
    """The root of each bank's charge-offs over those that its loans imply. Columns are years; NaN if none is known."""
    known = ~np.isnan(chargeoffs + implied + loans)
    actual, usual = (np.where(known, part + _CUSHION * loans, 0).sum(axis=1) for part in (chargeoffs, implied))
    ratios = np.divide(actual, usual, out=np.full(len(usual), np.nan), where=usual > 0)
    factors: np.ndarray = np.sqrt(ratios.clip(0)).clip(*_FACTOR_BOUNDS)
    return factors


def capital_changes(
    losses: np.ndarray, allowance: np.ndarray, revenue: np.ndarray, preferred: np.ndarray
) -> np.ndarray:
    """Each bank's change in capital by the end of each quarter. `losses` runs four quarters past the horizon.

    The allowance covers the next four quarters, and never falls below the filed one. A loss earns no tax credit.
    """
    so_far, years = losses.cumsum(axis=1), np.arange(1, HORIZON + 1) / 4
    ahead = so_far[:, 4 : 4 + HORIZON] - so_far[:, :HORIZON]
    provisions = so_far[:, :HORIZON] + (ahead - allowance[:, None]).clip(0)
    profit = np.outer(revenue, years) - provisions
    changes: np.ndarray = profit - TAX_RATE * profit.clip(0) - np.outer(PREFERRED_DIVIDEND * preferred, years)
    return changes
