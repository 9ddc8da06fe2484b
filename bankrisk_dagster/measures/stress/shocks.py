"""What a rate shock, loan losses and a run do to capital at once, before tax, earnings and hedges."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.datasets.loan_categories import GROUPS

GRID = np.array([-300, -200, -100, 0, 100, 200, 300, 400, 500])
"""The shifts of table `rate_sensitivities`, and none."""
_HALVINGS = 17

Size = float | np.ndarray
"""One for all banks, or one for each."""
Positions = Mapping[str, np.ndarray]
"""Columns of `stress_positions`, and those of `rate_sensitivities` with a column for each of `GRID`."""


@dataclass(frozen=True)
class Shock:
    """Rates are in basis points, and the others are fractions. One that is None is not applied, and needs no data."""

    rates: Size | None = None
    losses: Mapping[str, Size] = field(default_factory=dict)
    run: Size | None = None

    @classmethod
    def of(cls, rates: float, losses: Mapping[str, float], run: float) -> "Shock":
        """From basis points and percentages, as users give them."""
        if not GRID[0] <= rates <= GRID[-1]:
            raise BankriskError(f"the rate shock must be from {GRID[0]} to {GRID[-1]} basis points, not {rates:g}")
        if unknown := set(losses) - set(GROUPS):
            raise BankriskError(f"there is no category of loans {min(unknown)!r}; choose from {', '.join(GROUPS)}")
        for name, percent in {"run": run, **{f"loss on {name}": value for name, value in losses.items()}}.items():
            if not 0 <= percent <= 100:
                raise BankriskError(f"the {name} must be from 0 to 100 percent, not {percent:g}")
        by_category = {category: losses[name] / 100 for name in GROUPS if name in losses for category in GROUPS[name]}
        return cls(rates or None, {name: rate for name, rate in by_category.items() if rate}, run / 100 or None)


class Losses(NamedTuple):
    credit: np.ndarray
    rates: np.ndarray
    """On the AFS securities whose marks are in regulatory capital."""
    run: np.ndarray
    """Realized by selling."""
    marked_rates: np.ndarray
    """On all assets, less the gain on liabilities."""
    cannot_pay: np.ndarray

    @property
    def regulatory(self) -> np.ndarray:
        total: np.ndarray = self.credit + self.rates + self.run
        return total

    @property
    def marked(self) -> np.ndarray:
        total: np.ndarray = self.credit + self.marked_rates
        return total


def losses_from(shock: Shock, banks: Positions) -> Losses:
    """NaN for a bank that lacks what a shock needs."""
    nothing = np.zeros(len(banks["tier1_capital"]))
    credit = banks["scenario_loss"] + sum(banks[name] * rate for name, rate in shock.losses.items())
    securities, loans, liabilities = (
        nothing if shock.rates is None else _interpolated(banks[f"{name}_change"], shock.rates + nothing)
        for name in ("securities", "loans", "liabilities")
    )
    # The filings do not say how long AFS and HTM securities are apart, so both move alike.
    move = _share(securities, banks["afs_value"] + banks["htm_value"])
    afs, htm, in_capital = move * banks["afs_value"], move * banks["htm_value"], banks["afs_share_in_capital"]
    rates = nothing if shock.rates is None else 0 - afs * in_capital
    realized, unpaid = nothing, nothing
    if shock.run is not None:
        unpaid = (shock.run * banks["uninsured_deposits"] - banks["liquid_assets"]).clip(0)
        loans_gain = banks["loans_gain"] + loans
        for value, gain in (
            (banks["afs_value"] + afs, (banks["afs_gain"] + afs) * (1 - in_capital)),
            (banks["htm_value"] + htm, banks["htm_gain"] + htm),
            (banks["gross_loans"] + loans_gain - credit, loans_gain),
        ):
            sold = np.minimum(unpaid, value.clip(0))
            # A forced sale is not counted on to bring a gain.
            realized, unpaid = realized - _share(sold, value) * gain.clip(max=0), unpaid - sold
    return Losses(credit, rates, realized, 0 - (securities + loans + liabilities), unpaid > 0)


def breaking_points(shock: Shock, banks: Positions, threshold: float) -> dict[str, np.ndarray]:
    """The least of each shock that takes a bank below the threshold, with the other two as they are given.

    0 if it is below without it, infinity if no size in the range is enough, and NaN if it cannot be assessed.
    """

    def capital_left(trial: Shock) -> np.ndarray:
        losses = losses_from(trial, banks)
        left: np.ndarray = banks["tier1_capital"] - losses.regulatory - threshold * banks["leverage_assets"]
        return np.where(losses.cannot_pay, -abs(left) - 1, left)

    def equity_left(trial: Shock) -> np.ndarray:
        left: np.ndarray = banks["marked_equity"] - losses_from(trial, banks).marked - threshold * banks["total_assets"]
        return left

    def with_cre(size: np.ndarray) -> Shock:
        return replace(shock, losses={**shock.losses, **dict.fromkeys(GROUPS["cre"], size)})

    count = len(banks["tier1_capital"])
    return {
        "breaking_cre_loss": _least(lambda size: capital_left(with_cre(size)), np.ones(count)),
        "breaking_rate_rise": _least(lambda size: equity_left(replace(shock, rates=size)), np.full(count, GRID[-1])),
        "breaking_run": _least(lambda size: capital_left(replace(shock, run=size)), np.ones(count)),
    }


def _least(left_after: Callable[[np.ndarray], np.ndarray], most: np.ndarray) -> np.ndarray:
    low, high = np.zeros(len(most)), most.astype(float)
    at_first, at_most = left_after(low), left_after(high)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_below = left_after(middle) < 0
        low, high = np.where(is_below, low, middle), np.where(is_below, middle, high)
    return np.select([np.isnan(at_first + at_most), at_first < 0, at_most >= 0], [np.nan, 0, np.inf], high)


def _interpolated(changes: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """By the cubic through the four nearest points of the grid."""
    first = (np.searchsorted(GRID, shifts) - 2).clip(0, len(GRID) - 4)
    rows, steps, total = np.arange(len(shifts)), (shifts - GRID[first]) / (GRID[1] - GRID[0]), np.zeros(len(shifts))
    for point in range(4):
        weight = np.prod([(steps - other) / (point - other) for other in range(4) if other != point], axis=0)
        total += weight * changes[rows, first + point]
    return total


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    share: np.ndarray = part / np.where(whole == 0, np.inf, whole)
    return share
