"""Each estimator finds an effect that was planted in generated data, and none where there is none."""

import doctest

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.optimize import linprog
from scipy.stats import fisher_exact, mannwhitneyu, spearmanr

from bankrisk_dagster.models import NotEstimable, portfolio, regression
from bankrisk_dagster.models.failure_study import failure_regressions
from bankrisk_dagster.models.flag_study import compare_flagged
from bankrisk_dagster.models.liquidity_studies import drawdown_regressions, lending_regressions, return_regressions
from bankrisk_dagster.models.stress_studies import rank_correlation, volatility_regressions

CONTROLS = """beta nonperforming_to_loans equity_to_assets noninterest_income_share log_assets return_on_assets
deposits_to_loans income_diversity distance_to_default loans_to_assets deposits_to_assets idiosyncratic_volatility
real_estate_beta primary_dealer derivatives_to_assets"""
TERMS = """liquidity_risk commitments_to_assets ci_commitments_to_assets liquid_to_assets wholesale_to_assets
oil_exposure sector_exposure card_commitments_to_assets consumer_loans_to_assets srisk_to_assets gross_drawdown
net_drawdown gross_drawdown_x_buffer"""


def regress(*arguments, **options):
    return pd.DataFrame(regression.regress(*arguments, **options))


def noise(rows, columns, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(rows, len(columns.split()))), columns=columns.split())


def estimates(study, term):
    return study.results[study.results.term == term].set_index("model")


def assert_finds(rows, effect):
    assert len(rows)
    assert (abs(rows.coefficient - effect) < 3.5 * rows.std_error).all()
    assert (rows.p_value < 0.001).all() if effect else (rows.p_value > 0.01).all()


def test_errors_match_the_textbook_formulas():
    data = noise(40, "y x z").assign(bank=np.arange(40) % 10)
    x, y = np.column_stack([data.x, data.z, np.ones(40)]), data.y.to_numpy()
    slopes, bread = np.linalg.lstsq(x, y)[0], np.linalg.inv(x.T @ x)
    white = np.sqrt(np.diag(bread @ (x.T * (y - x @ slopes) ** 2) @ x @ bread))
    refits = np.array([np.linalg.lstsq(x[data.bank != bank], y[data.bank != bank])[0] for bank in range(10)])
    jackknife = np.sqrt(0.9 * ((refits - slopes) ** 2).sum(axis=0))

    for errors, expected in {"HC0": white, "HC1": white * np.sqrt(40 / 37), "cluster": jackknife}.items():
        fit = regress(data, "y", ["x"], ["z"], errors=errors, cluster="bank")
        np.testing.assert_allclose(fit.coefficient, slopes)
        np.testing.assert_allclose(fit.std_error, expected)
    assert fit.variance_inflation[0] == pytest.approx(1 / (1 - data.x.corr(data.z) ** 2))


def test_absorbed_effects_equal_dummies():
    data = noise(60, "y x").assign(group=np.arange(60) % 6)
    dummies = pd.get_dummies(data.group, prefix="is", drop_first=True, dtype=float)
    absorbed = regress(data, "y", ["x"], absorb=["group"])
    explicit = regress(data.join(dummies), "y", ["x"], list(dummies))
    columns = ["coefficient", "std_error", "p_value"]
    np.testing.assert_allclose(absorbed.loc[0, columns].astype(float), explicit.loc[0, columns].astype(float))


def test_controls_that_are_absent_sparse_or_redundant_are_named_and_cost_no_rows():
    data = noise(50, "y x sparse nearly_full").assign(flat=3.0, twin=lambda frame: 2 * frame.x + 1)
    data.loc[10:, "sparse"] = data.loc[:1, "nearly_full"] = np.nan
    fit = regress(data, "y", ["x"], ["absent", "sparse", "nearly_full", "flat", "twin"])
    assert list(fit.term) == ["x", "nearly_full", "constant"]
    assert (fit.missing_controls[0], fit.n_obs[0]) == ("absent, sparse, flat, twin", 48)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda data: data[:9], "too few observations"),
        (lambda data: data.assign(x=np.nan), "no data on x"),
        (lambda data: data.assign(x=0.1), "x does not vary"),
        (lambda data: data.assign(y=0.0), "y does not vary"),
        (lambda data: data.assign(x=data.x[:15], y=data.y[15:]), r"too few observations \(0\)"),
    ],
)
def test_a_sample_that_cannot_support_a_regression_says_why(change, reason):
    with pytest.raises(NotEstimable, match=reason):
        regress(change(noise(30, "y x")), "y", ["x"], ["z"])


@pytest.mark.parametrize("effect", [-0.4, 0])
@pytest.mark.parametrize("term", ["liquidity_risk", "ci_commitments_to_assets", "gross_drawdown"])
def test_return_regressions(term, effect):
    banks = noise(400, f"excess_return {CONTROLS} {TERMS}")
    # Beta moves with the term and with returns, so leaving it out would show an effect that is not there.
    banks[term] += banks.beta
    banks["excess_return"] = 0.3 * banks.excess_return + effect * banks[term] - 0.5 * banks.beta
    study = return_regressions(banks)
    assert not study.skipped
    assert study.results.missing_controls.isna().all()
    assert_finds(estimates(study, term), effect)


def test_a_term_that_few_banks_report_is_not_tested():
    banks = noise(100, "excess_return liquidity_risk beta card_commitments_to_assets")
    banks.loc[20:, "card_commitments_to_assets"] = np.nan
    assert return_regressions(banks).skipped["cards"] == "too few banks have card_commitments_to_assets"


@pytest.mark.parametrize("effect", [-0.5, 0])
def test_drawdown_regressions(effect):
    quarters = noise(80, "drawdown_rate market_return") * [0.01, 0.08]
    quarters["drawdown_rate"] += effect * quarters.market_return
    assert_finds(estimates(drawdown_regressions(quarters), "market_return"), effect)


def relationships(supply, demand=0.0, banks=30, rows=3000, seed=0):
    """Borrowers whose demand falls can be made to favour banks with large drawdowns."""
    random = np.random.default_rng(seed)
    gross, net = np.sort(random.uniform(0, 0.05, banks)), random.standard_t(3, banks) / 50
    borrower = np.arange(rows) // 3
    taste = random.uniform(size=rows // 3)[borrower]
    bank = np.clip((taste + random.normal(0, 0.3, rows)) * banks, 0, banks - 1).astype(int)
    change = supply * gross[bank] + demand * taste + random.normal(0, 0.02, banks)[bank] + random.normal(0, 0.2, rows)
    after = np.expm1(np.log1p(20) + change)
    return pd.DataFrame(
        {
            "borrower": borrower,
            "bank": bank,
            "loan_type": np.where(borrower % 2, "term loan", "credit line"),
            "gross_drawdown": gross[bank],
            "net_drawdown": net[bank],
        }
    ).assign(loans_before=20, loans_after=after, amount_before=20, amount_after=after)


@pytest.mark.parametrize("effect", [-4, 0])
def test_lending_regressions(effect):
    study = lending_regressions(relationships(effect))
    assert not study.skipped
    assert_finds(estimates(study, "gross_drawdown"), effect)


def test_only_comparing_a_borrowers_lenders_tells_demand_from_supply():
    found = estimates(lending_regressions(relationships(supply=0, demand=-0.6)), "gross_drawdown")
    assert found.p_value["loans_drawdowns"] < 0.001
    assert_finds(found.loc[["loans_within_borrower"]], 0)


def test_clustered_errors_keep_their_size_with_few_banks():
    rejected = []
    for seed in range(150):
        data = relationships(0, banks=15, rows=900, seed=seed).assign(y=lambda frame: np.log1p(frame.loans_after))
        fit = regress(data, "y", ["net_drawdown", "gross_drawdown"], errors="cluster", cluster="bank")
        rejected.append(fit.p_value[0] < 0.05)
    assert 0 < np.mean(rejected) < 0.09


@pytest.mark.parametrize("effect", [3, 0])
def test_failure_regressions(effect):
    quarters = noise(90, "failures creditworthiness lagged_conditions leverage")
    quarters["failures"] += effect * quarters.creditworthiness
    quarters.loc[:9, "lagged_conditions"] = np.nan
    found = estimates(failure_regressions(quarters), "creditworthiness")
    assert_finds(found, effect)
    assert list(found.n_obs) == [90, 80, 80, 80]
    assert found.r_squared[1:].is_monotonic_increasing


@pytest.mark.parametrize("effect", [1, 0])
def test_volatility_regressions(effect):
    banks = noise(80, "realized_volatility book_to_market forecast_risk_weight leverage_ratio_end risk_weight_end")
    banks["realized_volatility"] += effect * banks.forecast_risk_weight
    study = volatility_regressions(banks)
    assert study.results.model.nunique() == 7
    assert_finds(estimates(study, "forecast_risk_weight"), effect)


def test_rank_correlation():
    data = noise(60, "x y")
    assert rank_correlation(data.x, np.exp(data.x))[0] == pytest.approx(1)
    assert rank_correlation(data.x, data.y)[1] > 0.05
    for other in (data.y * 0, data.y.where(data.index < 9)):
        assert np.isnan(rank_correlation(data.x, other)[0])


@pytest.mark.parametrize("effect", [-1, 0])
def test_flagged_banks_against_the_rest(effect):
    banks = noise(400, "risk luck")
    flagged = (banks.risk > 0.5).astype("boolean").mask(banks.index < 10)
    returns = banks.luck + effect * flagged.fillna(False).astype(float)
    for outcome in (returns, returns < -1):
        scores = compare_flagged(flagged, outcome)
        assert scores["flagged_banks"] + scores["other_banks"] == 390
        assert scores["p_value"] < 0.001 if effect else scores["p_value"] > 0.05
    scores = compare_flagged(flagged, returns)
    assert scores["flagged_mean"] - scores["other_mean"] == pytest.approx(effect, abs=0.3)


@pytest.mark.parametrize("seed", range(5))
def test_the_one_asset_portfolio_solves_the_banks_problem(seed):
    random = np.random.default_rng(seed)
    returns, weights = pd.Series(random.uniform(0.05, 0.055, 6)), pd.Series(random.uniform(0, 1, 6))
    best = linprog(-returns, A_ub=[1 + 0.08 * weights], b_ub=[100])
    np.testing.assert_allclose(portfolio.risk_weighted_portfolio(returns, weights, 100), best.x, atol=1e-9)


def test_the_portfolio_holds_cash_if_nothing_pays_and_needs_every_weight():
    assert doctest.testmod(portfolio) == (0, 2)
    assert not portfolio.risk_weighted_portfolio(pd.Series([-0.01, 0.0]), pd.Series([0.0, 1.0])).any()
    with pytest.raises(ValueError, match="each asset needs"):
        portfolio.risk_weighted_portfolio(pd.Series({"a": 0.1, "b": 0.2}), pd.Series({"a": 1.0}))


@pytest.mark.parametrize("banks", [3, 12, 60])
def test_rank_correlations_equal_scipys_with_ties(banks):
    first, noise = np.random.default_rng(banks).normal(size=(2, banks)).round(1)
    assert rank_correlation(first, first + 3 * noise, 3) == pytest.approx((*spearmanr(first, first + 3 * noise), banks))


@pytest.mark.parametrize(("errors", "lags"), [("HC0", 0), ("HC1", 3), ("HAC", 0), ("HAC", 4), ("HAC", 29)])
def test_regressions_equal_statsmodels(errors, lags):
    data = noise(30, "y x z").cumsum() * [1, 1e4, 1e-3]
    options = {"maxlags": lags, "use_correction": True} if errors == "HAC" else {}
    model = sm.OLS(data.y, sm.add_constant(data[["x", "z"]], prepend=False))
    theirs = model.fit(cov_type=errors, cov_kwds=options, use_t=True)
    ours = regress(data, "y", ["x", "z"], errors=errors, lags=lags)
    np.testing.assert_allclose(
        ours[["coefficient", "std_error", "p_value"]].T, [theirs.params, theirs.bse, theirs.pvalues]
    )
    assert (ours.r_squared[0], ours.adjusted_r_squared[0]) == pytest.approx((theirs.rsquared, theirs.rsquared_adj))


@pytest.mark.parametrize(
    ("flagged", "others"), [(1, 1), (1, 30), (3, 4), (8, 8), (8, 300), (9, 9), (400, 5), (300, 5000)]
)
@pytest.mark.parametrize("effect", [0, 0.5, -3])
def test_the_flags_p_values_equal_scipys(flagged, others, effect):
    marks = pd.Series(np.arange(flagged + others) < flagged)
    outcome = noise(len(marks), "luck").luck + effect * marks
    for values in (outcome, outcome.round() + 2.5, outcome * 0 + 2.5):
        expected = mannwhitneyu(values[marks], values[~marks]).pvalue
        assert compare_flagged(marks, values)["p_value"] == pytest.approx(expected, rel=1e-9, abs=0)
    for failed in (outcome < 0, outcome < -2, outcome < -99):
        expected = fisher_exact([[side.sum(), (~side).sum()] for side in (failed[marks], failed[~marks])]).pvalue
        assert compare_flagged(marks, failed)["p_value"] == pytest.approx(expected, rel=1e-9, abs=0)
