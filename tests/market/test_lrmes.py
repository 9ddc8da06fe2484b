import math

import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster import models
from bankrisk_dagster.models._kernels.crisis import CrisisPaths, tilted_paths
from bankrisk_dagster.models._kernels.importance_sampling import tilt_toward
from bankrisk_dagster.models._kernels.simulation import match_days, simulate_loss

QUICK = {"horizon": 21, "market_fall": 0.15}


@pytest.fixture
def fit(returns):
    return models.fit_gjr_dcc(returns["AAA"], returns["^GSPC"])


def test_simulation_kernels_match_their_plain_twin(fit, plain_paths):
    crises = CrisisPaths(fit.market, 0.4, 126, [0])
    shocks, own = fit.market.residuals[crises.order], fit.dcc.own_shocks[crises.order]
    ranks = np.hstack([crises.batch(number).ranks for number in range(2)])
    weights = np.hstack([crises.batch(number).weights for number in range(2)])
    market, firm = plain_paths(fit, shocks[ranks], own[ranks] - own.mean())
    losses = -np.minimum(np.expm1(firm), 0.05)
    mean = np.average(losses, weights=weights)

    loss = simulate_loss(fit.firm, fit.dcc, own, crises, models.LrmesOptions(max_gain=0.05, target_se=0.5))
    assert np.expm1(market).max() <= -0.4
    assert loss.mean == pytest.approx(mean, abs=1e-6)
    assert loss.standard_error == pytest.approx(np.linalg.norm(weights * (losses - mean)) / weights.sum(), rel=1e-4)
    assert loss.share_capped == pytest.approx(np.average(losses == -0.05, weights=weights))
    assert loss.share_capped > 0


def test_weights_undo_the_tilt_exactly(fit):
    """Over one day, evenly spread draws must give every residual the same total weight."""
    market, shocks = fit.market, np.sort(fit.market.residuals)[::15].copy()
    draws = np.arange(0, 2**32, 2**12, dtype=np.uint32)[None, :]
    model = (market.omega, market.alpha, market.gamma, market.beta, market.next_variance)
    ranks, _, weights = tilted_paths(draws, shocks, model, tilt_toward(-0.015, 1, market, shocks))
    assert np.mean(ranks < 15) > 0.5
    assert np.bincount(ranks[0], weights) / draws.size == pytest.approx(1 / len(shocks), rel=0.02)


@pytest.mark.parametrize(("horizon", "fall", "paths"), [(126, 0.4, 150_000), (22, 0.1, 100_000), (60, 0.01, 20_000)])
def test_matches_a_plain_unweighted_simulation(prices, assert_matches_plain_simulation, horizon, fall, paths):
    estimate = models.estimate_lrmes(prices["AAA"], prices["^GSPC"], horizon=horizon, market_fall=fall, target_se=0.002)
    assert_matches_plain_simulation(estimate, estimate.fit.dcc.own_shocks, paths, horizon, fall)


def test_the_standard_error_is_the_spread_over_seeds(prices):
    estimates = [models.estimate_lrmes(prices["BBB"], prices["^GSPC"], seed=seed) for seed in range(40)]
    stated = np.mean([estimate.lrmes_simulated_se for estimate in estimates])
    assert stated <= 0.005
    assert np.std([estimate.lrmes_simulated for estimate in estimates], ddof=1) == pytest.approx(stated, rel=0.3)


def test_beta_and_mes_follow_their_formulas(prices):
    estimate = models.estimate_lrmes(prices["AAA"], prices["^GSPC"], mes_min_days=1, **QUICK)
    fit = estimate.fit
    sigma, market_sigma, rho = fit.firm.variance[-1] ** 0.5, fit.market.variance[-1] ** 0.5, fit.dcc.correlation[-1]
    bad_days = np.expm1(market_sigma * fit.market.residuals) < -0.02
    tomorrow = sigma * (rho * fit.market.residuals + math.sqrt(1 - rho**2) * fit.dcc.own_shocks)
    assert estimate.lrmes_beta == pytest.approx(1 - 0.85 ** (rho * sigma / market_sigma))
    assert estimate.lrmes_mes == pytest.approx(1 - math.exp(18 * tomorrow[bad_days].mean()))
    assert estimate.firm_volatility == pytest.approx(sigma * math.sqrt(252))


def test_mes_beyond_every_residual_is_still_a_loss_of_about_beta_times_the_fall(prices):
    estimate = models.estimate_lrmes(prices["AAA"], prices["^GSPC"], mes_fall=0.2, **QUICK)
    assert estimate.mes == pytest.approx(-estimate.beta * math.log(0.8), rel=0.05)


def test_a_crisis_out_of_reach_leaves_only_the_simulated_figures_empty(prices):
    estimate = models.estimate_lrmes(prices["AAA"], prices["^GSPC"], horizon=2, market_fall=0.9)
    assert estimate.lrmes_simulated is estimate.crisis_probability is None
    assert 0 < estimate.lrmes_beta < 1


def test_market_days_before_a_listing_borrow_the_firms_days_evenly_and_by_rank():
    market = np.random.default_rng(0).normal(size=5000)
    order, partners = np.argsort(market), np.arange(4750, 5000)
    matched = match_days(order, partners, market[partners])
    assert (matched[np.argsort(order)][partners] == market[partners]).all()
    assert np.corrcoef(matched, market[order])[0, 1] > 0.98
    assert matched.mean() == pytest.approx(market[partners].mean(), abs=0.01)


def test_a_return_over_a_gap_is_scaled_and_not_paired_with_a_market_day(prices):
    gapped = prices["AAA"].drop(prices.index[1000:1003])
    estimate = models.estimate_lrmes(gapped, prices["^GSPC"], **QUICK)
    firm = estimate.fit.firm
    assert (estimate.observations, estimate.shared_observations) == (1496, 1495)
    four_days = math.log(prices["AAA"].iloc[1003] / prices["AAA"].iloc[999])
    assert firm.residuals[999] * math.sqrt(firm.variance[999]) == pytest.approx(four_days / 2)


def test_days_around_a_holiday_of_the_index_alone_are_not_paired(prices):
    estimate = models.estimate_lrmes(prices["AAA"], prices["^GSPC"].drop(prices.index[1000]), **QUICK)
    assert (estimate.observations, estimate.shared_observations) == (1499, 1497)


def test_a_long_halt_gives_no_measure_and_is_left_out_afterwards(prices):
    halted = prices["AAA"].copy()
    halted.iloc[1000:1100] = halted.iloc[999]
    with pytest.raises(models.NotEstimable, match="unchanged for over 20 days"):
        models.estimate_lrmes(halted, prices["^GSPC"], prices.index[1050])
    assert models.estimate_lrmes(halted, prices["^GSPC"], **QUICK).observations == 1499 - 80


@pytest.mark.parametrize(
    ("firm_rows", "market_rows", "reason"),
    [
        (slice(1400, None), slice(None), "fewer than 250 daily returns$"),
        (slice(None, None, 5), slice(None, None, 5), "fewer than 250 daily returns shared"),
        (slice(None), slice(1000), "no recent daily return shared"),
        (slice(1000), slice(None), "no price in the last 20"),
    ],
    ids=["short", "weekly", "index ended", "firm ended"],
)
def test_unusable_histories_are_refused(prices, firm_rows, market_rows, reason):
    with pytest.raises(models.NotEstimable, match=reason):
        models.estimate_lrmes(prices["AAA"].iloc[firm_rows], prices["^GSPC"].iloc[market_rows], prices.index[-1])


def test_order_time_zone_and_later_prices_do_not_matter(prices):
    date = prices.index[1200]
    expected = models.estimate_lrmes(prices["AAA"][:date], prices["^GSPC"][:date], **QUICK)
    shuffled = prices["AAA"].sample(frac=1, random_state=0).tz_localize("Asia/Tokyo")
    found = models.estimate_lrmes(shuffled, prices["^GSPC"], str(date.date()), **QUICK)
    assert (found.beta, found.lrmes_simulated) == (expected.beta, expected.lrmes_simulated)


def test_mistaken_arguments_are_named(prices, returns):
    for firm, options, complaint in [
        (returns["AAA"], {}, "not returns"),
        (prices["AAA"].reset_index(drop=True), {}, "indexed by date"),
        (pd.concat([prices["AAA"], prices["AAA"][-1:]]), {}, "twice"),
        (prices["AAA"], {"market_fall": 40}, "market_fall"),
        (prices["AAA"], {"horizn": 22}, "horizn"),
        (prices["AAA"], {"window": 100}, "min_observations"),
    ]:
        with pytest.raises(ValueError, match=complaint):
            models.estimate_lrmes(firm, prices["^GSPC"], **options)


def test_past_outperformance_is_not_carried_into_the_crash(prices):
    winner = prices["AAA"] * np.exp(0.002 * np.arange(len(prices)))  # gains 29% more over the horizon
    plain, rising = (models.estimate_lrmes(path, prices["^GSPC"]) for path in (prices["AAA"], winner))
    assert rising.lrmes_simulated >= plain.lrmes_simulated - 3 * plain.lrmes_simulated_se
