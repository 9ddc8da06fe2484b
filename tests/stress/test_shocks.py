"""One invented bank, whose figures can be followed by hand."""

import numpy as np
import pytest

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.measures.stress.shocks import GRID, Shock, breaking_points, losses_from


def bank(**changed):
    lines = {
        **{"total_assets": 1000, "leverage_assets": 1000, "tier1_capital": 100, "marked_equity": 70},
        **{"construction": 50, "multifamily": 50, "nonresidential": 200, "gross_loans": 500, "loans_gain": -10},
        **{"liquid_assets": 100, "afs_value": 100, "afs_gain": -10, "htm_value": 200, "htm_gain": -40},
        **{"afs_share_in_capital": 0, "uninsured_deposits": 600, "scenario_loss": 0},
    }
    slopes = {"securities_change": -15, "loans_change": -10, "liabilities_change": 5}
    changes = {name: slope * GRID[None, :] / 100 for name, slope in slopes.items()}
    return {name: np.array([value], float) for name, value in lines.items()} | changes | changed


def test_a_run_sells_in_order_at_the_prices_after_the_rate_shock():
    # 300 leaves: 100 in cash, the AFS securities for 90, and 110 of the 180 that the HTM ones fetch.
    losses = losses_from(Shock.of(200, {"cre": 10, "construction": 20}, 50), bank())
    assert (losses.credit, losses.rates, losses.run) == pytest.approx((35, 0, 20 + 60 * 110 / 180))
    assert losses.marked == pytest.approx(35 + 40) and not losses.cannot_pay
    assert losses_from(Shock.of(0, {}, 50), bank()).run == pytest.approx(10 + 40 / 2)


def test_marks_that_are_in_capital_are_not_lost_again_by_selling():
    losses = losses_from(Shock.of(200, {}, 25), bank(afs_share_in_capital=np.ones(1)))
    assert (losses.rates, losses.run) == pytest.approx((10, 0))


def test_a_shock_between_the_grids_points_follows_the_curve():
    curved = bank(loans_change=(GRID[None, :] / 100) ** 3)
    for points in (-275, 37, 450):
        expected = points / 10 - (points / 100) ** 3
        assert losses_from(Shock(rates=points), curved).marked == pytest.approx(expected)


def test_breaking_points():
    found = breaking_points(Shock(), bank(tier1_capital=np.array([70.0])), 0.04)
    assert [size.item() for size in found.values()] == pytest.approx([0.1, 150, 0.5], rel=1e-3)
    assert breaking_points(Shock(), bank(), 0.04)["breaking_run"] == np.inf
    assert breaking_points(Shock(), bank(), 0.08)["breaking_rate_rise"] == 0
    assert breaking_points(Shock(), bank(uninsured_deposits=np.array([1780.0])), 0)["breaking_run"] == pytest.approx(
        0.5, rel=1e-3
    )


def test_a_shock_needs_only_its_own_data_and_never_takes_a_gap_for_zero():
    unknown = bank(uninsured_deposits=np.array([np.nan]), loans_change=np.full((1, len(GRID)), np.nan))
    assert losses_from(Shock.of(0, {"cre": 10}, 0), unknown).regulatory == pytest.approx(30)
    assert np.isnan([losses_from(Shock(run=0.1), unknown).run, losses_from(Shock(rates=50), unknown).marked]).all()
    assert np.isnan(breaking_points(Shock(), unknown, 0.04)["breaking_run"])


@pytest.mark.parametrize(
    ("shock", "message"),
    [
        ((600, {}, 0), "from -300 to 500 basis points, not 600"),
        ((np.nan, {}, 0), "from -300 to 500"),
        ((0, {"cre": -1}, 0), "loss on cre must be from 0 to 100"),
        ((0, {"offices": 1}, 0), "no category of loans 'offices'"),
        ((0, {}, 101), "run must be from 0 to 100"),
    ],
)
def test_a_shock_out_of_range_is_refused(shock, message):
    with pytest.raises(BankriskError, match=message):
        Shock.of(*shock)
