"""A bank's ratios among its peers': percentiles, medians, and what stands out in plain words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date
from functools import cached_property

import numpy as np
from duckdb import DuckDBPyConnection

from bankrisk_dagster.measures.ratios.definitions import NAMES, RATIOS, Ratio

_WORST_LEVELS, _WORST_CHANGES = 0.9, 0.95
_MOST_LEVELS, _MOST_CHANGES = 5, 3
_ENOUGH_FOR_A_PERCENTAGE = 20
_SCREENS = ("exceeds_construction_screen", "exceeds_cre_screen")


def percentiles(values: np.ndarray, fewest: int) -> np.ndarray:
    """For each row and column, the share of the column that is lower. Ties, its own value too, count half."""
    shares = np.full(values.shape, np.nan)
    for column in np.flatnonzero((~np.isnan(values)).sum(axis=0) >= fewest):
        known = ~np.isnan(values[:, column])
        _, place, counts = np.unique(values[known, column], return_inverse=True, return_counts=True)
        shares[known, column] = ((counts.cumsum() - counts / 2) / len(place))[place]
    return shares


def size_classes(total_assets: np.ndarray, breaks: Sequence[float]) -> np.ndarray:
    """-1 for a filing without usable assets."""
    return np.where(np.isnan(total_assets), -1, np.searchsorted(breaks, total_assets, side="right"))


def size_class_name(size_class: int, breaks: Sequence[float]) -> str:
    bounds = [f"${bound / 1000:g}bn" for bound in breaks[max(size_class - 1, 0) : size_class + 1]]
    return f"under {bounds[0]}" if size_class == 0 else " to ".join(bounds) if bounds[1:] else f"over {bounds[0]}"


@dataclass(frozen=True)
class PeerGroup:
    """Some filers in one quarter. Each matrix has a row for each of `banks`, and a column for each ratio."""

    banks: np.ndarray
    bases: np.ndarray
    total_assets: np.ndarray
    values: np.ndarray
    year_ago: np.ndarray
    screens: np.ndarray
    fewest: int

    @classmethod
    def load(cls, connection: DuckDBPyConnection, day: date, condition: str, fewest: int) -> "PeerGroup":
        """`condition` is SQL over the table `own`."""
        # Rounded as they are published, so that a run and a command agree on ties.
        figures = [f"round({table}.{name}, 6)" for table in ("own", "ago") for name in NAMES]
        figures = [f"coalesce({figure}::DOUBLE, 'nan')" for figure in ("own.total_assets", *figures)]
        sql = f"""
            SELECT own.bank, own.basis, {", ".join([*(f"coalesce(own.{name}, false)" for name in _SCREENS), *figures])}
            FROM bank_ratios AS own
            LEFT JOIN (FROM bank_ratios WHERE report_date = last_day($day - INTERVAL 1 YEAR)) AS ago USING (basis, bank)
            WHERE own.report_date = $day AND {condition} ORDER BY 1, 2"""
        banks, bases, *columns = connection.execute(sql, {"day": day}).fetchnumpy().values()
        screens, (assets, *ratios) = np.column_stack(columns[:2]), columns[2:]
        values, year_ago = np.hsplit(np.column_stack(ratios), 2)
        return cls(banks, bases, assets, values, year_ago, screens, fewest)

    def where(self, chosen: np.ndarray) -> "PeerGroup":
        arrays = (field.name for field in fields(self) if field.name != "fewest")
        return replace(self, **{name: getattr(self, name)[chosen] for name in arrays})

    @cached_property
    def percentiles(self) -> np.ndarray:
        return percentiles(self.values, self.fewest)

    @cached_property
    def medians(self) -> np.ndarray:
        return self._medians(self.values)

    @cached_property
    def _changes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        changes = self.values - self.year_ago
        return changes, percentiles(changes, self.fewest), self._medians(changes)

    def _medians(self, values: np.ndarray) -> np.ndarray:
        known = [column[~np.isnan(column)] for column in values.T]
        return np.array([np.median(column) if len(column) >= self.fewest else np.nan for column in known])

    def standouts(self, row: int) -> Iterator[tuple[str, str]]:
        """Each finding with its ratio: the screens that are exceeded, the worst levels, the sharpest changes."""
        own = dict(zip(NAMES, self.values[row].tolist(), strict=True))
        if self.screens[row, 0]:
            yield "construction_to_capital", "Construction loans exceed the supervisors' screen of 100% of capital"
        if self.screens[row, 1]:
            yield (
                "cre_to_capital",
                "CRE loans exceed the supervisors' screen: 300% of capital, and up by half in 36 months",
            )
        for at in _worst(self.values[row], self.percentiles[row], self.medians, _WORST_LEVELS)[:_MOST_LEVELS]:
            ratio, median = RATIOS[at], RATIOS[at].text(self.medians[at])
            rank = self._rank(ratio, at, own[ratio.name])
            yield ratio.name, f"{ratio.label}: {ratio.text(own[ratio.name])}, {rank} (median {median})"
        changes, shares, medians = self._changes
        # Growth is a change already.
        sharpest = [
            at for at in _worst(changes[row], shares[row], medians, _WORST_CHANGES) if RATIOS[at].section != "Growth"
        ]
        for at in [at for at in sharpest if _signed(RATIOS[at], changes[row, at]) >= RATIOS[at].material][
            :_MOST_CHANGES
        ]:
            ratio, way = RATIOS[at], "up" if changes[row, at] > 0 else "down"
            span = f"from {ratio.text(self.year_ago[row, at])} to {ratio.text(own[ratio.name])} in a year"
            yield (
                ratio.name,
                f"{ratio.label}: {way} {span}, against {100 * medians[at]:+.2f} points for the median peer",
            )

    def _rank(self, ratio: Ratio, at: int, value: float) -> str:
        column, way = self.values[:, at], "higher" if ratio.worse == "high" else "lower"
        others = np.count_nonzero(~np.isnan(column)) - 1
        beaten = np.count_nonzero(column < value if ratio.worse == "high" else column > value)
        if beaten == others:
            return f"{way} than all its {others:,} peers"
        if others < _ENOUGH_FOR_A_PERCENTAGE:
            return f"{way} than {beaten} of its {others} peers"
        return f"{way} than {100 * beaten // others}% of its peers"


def _signed(ratio: Ratio, value: float) -> float:
    return value if ratio.worse == "high" else -value


def _worst(values: np.ndarray, shares: np.ndarray, medians: np.ndarray, least_share: float) -> list[int]:
    """The ratios that are among the worst and also well away from the median, worst first."""
    risks = {
        at: 0.5 + _signed(ratio, shares[at] - 0.5)
        for at, ratio in enumerate(RATIOS)
        if ratio.worse and _signed(ratio, values[at] - medians[at]) >= ratio.material
    }
    return sorted((at for at, risk in risks.items() if risk >= least_share), key=lambda at: -risks[at])
