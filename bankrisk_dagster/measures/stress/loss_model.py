"""Loss rates by quarter and category: the industry's in the past, and those that an economic path implies."""

from functools import cache

import numpy as np
import pandas as pd

from bankrisk_dagster.ingest.datasets.loan_categories import CATEGORIES, GROUPS
from bankrisk_dagster.ingest.datasets.scenarios import HORIZON
from bankrisk_dagster.locations import REFERENCE_DIR

SEEDS = ("loss_history.csv", "loss_models.csv", "loss_size_factors.csv")
# The allowance at the horizon covers four more quarters.
QUARTERS = HORIZON + 4
CRISIS = "2008Q4"
# In 2020 unemployment soared and losses did not follow, which would halve the slopes.
LAST_FITTED = "2019Q4"
SIZES = (1_000, 10_000)
"""Banks below each of these, in millions of assets, have loss factors of their own."""
JUNIOR_SHARE = 0.2
"""Of home loans, where the FDIC's totals do not split them."""
LEVELS = ("unemployment", "house_prices", "cre_prices")
DRIVER_OF = (
    dict.fromkeys(CATEGORIES, "unemployment")
    | dict.fromkeys(GROUPS["residential"], "house_prices")
    | dict.fromkeys(GROUPS["cre"], "cre_prices")
)


def drivers(levels: pd.DataFrame) -> pd.DataFrame:
    """The quarter's change in unemployment, and the year's fall in each price index. A rise in prices counts as 0."""
    prices = levels[list(LEVELS[1:])]
    return (1 - prices / prices.shift(4)).clip(lower=0).assign(unemployment=levels["unemployment"].diff())


@cache
def industry_history() -> pd.DataFrame:
    history = pd.read_csv(REFERENCE_DIR / "loss_history.csv", index_col="quarter")
    return history.set_axis(pd.PeriodIndex(history.index, freq="Q"))


def yearly_rates(quarter: pd.Period) -> pd.Series:
    """The industry's rates in the four quarters up to this one, or in the nearest four that are known."""
    known = industry_history().dropna()
    return known[: max(known.index.searchsorted(quarter, "right"), 4)][-4:].sum().clip(lower=0)


def crisis_rates() -> np.ndarray:
    return industry_history().loc[CRISIS:][:QUARTERS].to_numpy()


def path_rates(levels: pd.DataFrame) -> np.ndarray:
    """`levels` has four quarters of history, then the path's `QUARTERS`."""
    models = pd.read_csv(REFERENCE_DIR / "loss_models.csv", index_col="category").loc[list(CATEGORIES)]
    moves = drivers(levels)[[DRIVER_OF[name] for name in CATEGORIES]].to_numpy()[4:]
    rates = [yearly_rates(levels.index[3]).to_numpy() / 4]
    for move in moves:
        rates.append(
            (models["intercept"] + models["persistence"] * rates[-1] + models["slope"] * move).clip(0).to_numpy()
        )
    return np.array(rates[1:])


def spread_out(totals: np.ndarray) -> np.ndarray:
    """Nine quarters' rates, taken evenly. Losses then go on at half that pace."""
    return np.outer(np.where(np.arange(QUARTERS) < HORIZON, 1, 0.5) / HORIZON, totals)


def size_factors(total_assets: np.ndarray) -> np.ndarray:
    """For each bank and category, its size class's losses as a multiple of the industry's."""
    return _factors_by_class()[np.searchsorted(SIZES, total_assets, side="right")]


@cache
def _factors_by_class() -> np.ndarray:
    factors = pd.read_csv(REFERENCE_DIR / "loss_size_factors.csv").pivot(index="assets_below", columns="category")
    return np.vstack([factors["factor"][list(CATEGORIES)].to_numpy(), np.ones(len(CATEGORIES))])
