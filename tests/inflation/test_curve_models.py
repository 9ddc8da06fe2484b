import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster.models.curves import Svensson, fit_spread, fit_svensson, par_yields

TENORS = [0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30]
# An invented curve with two humps.
HUMPED = Svensson((0.045, -0.03, 0.02, -0.015), 1.3, 9.0)


def test_par_yields_of_a_flat_curve_are_its_rate_compounded_twice_a_year():
    flat = Svensson((0.04, 0, 0, 0), 1, 10)
    assert par_yields(flat, [0.5, 2, 30]) == pytest.approx(2 * np.expm1(0.02))
    assert par_yields(flat, [0.25]) == pytest.approx(4 * np.expm1(0.01))


@pytest.mark.parametrize("truth", [HUMPED, Svensson((0.002, -0.008, 0, 0), 2, 8), Svensson((0.13, 0.03, 0, 0), 1, 8)])
def test_a_fit_recovers_the_zero_yields_behind_its_quotes(truth):
    fitted = fit_svensson(TENORS, par_yields(truth, TENORS))
    assert fitted(range(1, 31)) == pytest.approx(truth(range(1, 31)), abs=3e-4)


def test_jagged_quotes_keep_the_betas_small():
    for quotes in 0.03 + np.random.default_rng(0).normal(0, 0.003, (20, len(TENORS))):
        assert np.abs(fit_svensson(TENORS, quotes).betas).max() < 1


def test_a_curve_is_flat_beyond_its_longest_quote():
    fitted = fit_svensson(TENORS[:8], par_yields(HUMPED, TENORS[:8]))
    assert fitted([30]) == fitted([10]) != fitted([9])


def test_a_spread_curve_prices_its_swaps_at_par():
    quotes = par_yields(HUMPED, [2, 10, 30]) + np.array([0.003, 0.001, -0.004])
    assert par_yields(fit_spread(HUMPED, [2, 10, 30], quotes), [2, 10, 30]) == pytest.approx(quotes, abs=1e-7)


def test_the_feds_parameters_give_its_yields(validation_data):
    parameters = pd.read_csv(validation_data / "keys" / "fed_svensson_parameters.csv", index_col=0, parse_dates=True)
    yields = pd.read_csv(validation_data / "keys" / "fed_zero_yields.csv.gz", index_col=0, parse_dates=True)
    # The parameters are dated at the calendar month's end, the yields on trading days.
    yields = yields.dropna(how="all").sort_index().reindex(parameters.index, method="ffill")
    ours = [Svensson(tuple(row[:4] / 100), row[4], row[5])(range(1, 31)) for row in parameters.to_numpy()]
    assert len(ours) > 250
    assert np.nanmax(np.abs(ours - yields.to_numpy()[:, :30] / 100)) < 0.01e-4
