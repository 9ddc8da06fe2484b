"""The studies on the demo seeds and on the real data, through the pipeline."""

import pytest

from bankrisk_dagster.engine.schema import catalog

BASELINE = "FROM regression_results WHERE study = 'covid_crash' AND model = 'baseline' AND term = 'liquidity_risk'"


def test_the_demo_exercises_every_study(demo):
    windows = demo.query("SELECT study FROM study_windows WHERE purpose = 'regression'").study
    others = {"system_drawdowns", "lending", "bank_failures", "volatility after Utopia 2011"}
    assert {*windows, *others} <= set(demo.query("SELECT study FROM regression_results").study)
    evidence = [name for name, table in catalog.tables().items() if table.role != "input" and name != "changes"]
    counts = demo.query(" UNION ALL ".join(f"SELECT '{name}' AS name, count(*) AS n FROM {name}" for name in evidence))
    assert list(counts.name[counts.n == 0]) == []
    shortfalls = demo.query("FROM stress_test_comparison WHERE exercise = 'Utopia 2011' AND market_measure = 'srisk'")
    assert len(shortfalls) == 4


def test_the_demos_planted_effects_are_found_and_its_noise_is_not(demo):
    found = demo.table("regression_results").set_index(["study", "model", "term"])
    for planted in (
        ("covid_crash", "baseline", "liquidity_risk"),
        ("lending", "loans_within_borrower", "gross_drawdown"),
        ("system_drawdowns", "market_return", "market_return"),
    ):
        assert found.coefficient[planted] < 0 and found.p_value[planted] < 0.01
    assert found.p_value["covid_crash", "oil", "oil_exposure"] > 0.05


def test_liquidity_risk_explains_the_crash_of_2020(real):
    baseline = real.query(BASELINE).squeeze()
    assert baseline.coefficient < 0 and baseline.p_value < 0.01 and baseline.n_obs >= 150
    lacking = real.query(BASELINE.replace("baseline", "controls_4")).missing_controls[0]
    assert lacking == "real_estate_beta, primary_dealer"
    issues = real.issues("regression_results").set_index("subject").message
    assert "no current filing" in issues["crisis_2008q4"]


def test_creditworthiness_explains_most_failures(real):
    fit = real.query("FROM regression_results WHERE study = 'bank_failures' AND model = 'creditworthiness'")
    assert fit.r_squared[0] >= 0.75


def test_every_exercise_within_the_data_has_its_comparison(real):
    loaded = real.query("SELECT DISTINCT exercise FROM stress_test_results WHERE start_date <= '2023-12-31'").exercise
    compared = real.table("stress_test_comparison").groupby("market_measure").exercise.agg(set)
    assert len(loaded) == 13
    assert compared["market_loss"] == compared["distressed_csi"] == set(loaded)


def test_svb_stood_out_at_the_end_of_2022(real):
    worst = real.query(
        "FROM scorecard WHERE basis = 'y9c' AND report_date = '2022-12-31' AND total_assets > 50000 "
        "ORDER BY unrealized_gain_to_tier1 LIMIT 1"
    ).iloc[0]
    assert (worst.ticker, worst.unrealized_gain_to_tier1) == ("SIVB", pytest.approx(-1.01, abs=0.005))
    assert (worst.unrealized_gain_to_tier1_percentile, worst.distressed_zone) == (1, "green")
    assert "unrealized securities losses are 101% of Tier 1 capital" in worst["flags"]
    failed = real.query("FROM scorecard_outcomes WHERE episode = 'march_2023' AND failed")
    assert {*failed.ticker.dropna()} == {"SIVB", "SBNY", "FRC"}
    assert set(real.table("scorecard_test").episode) == {"march_2020", "march_2023"}


def test_all_five_papers_are_compared(real):
    rows = real.table("published_comparison")
    assert rows.paper.nunique() == 5
    assert rows.note.str.len().min() > 20
    figures = rows.set_index(["quantity", "subject"]).computed
    # An independent calculation on the same files gave these.
    assert figures["unused C&I commitments at end-2019", "JPM"] == pytest.approx(273_078, abs=1)
    twenty = figures["rank correlation of distressed CSI with the stressed Tier 1 ratio", "20 banks, 2015 test"]
    banks = real.query("""
        SELECT tier1_ratio_min, csi.distressed_csi,
            csi.distressed_csi * bad_loans / (bad_loans + guaranteed_bad_loans) AS with_guaranteed
        FROM csi JOIN stress_test_banks USING (rssd_id)
        WHERE exercise = 'DFAST 2015' AND basis = 'call_group' AND report_date = '2014-12-31' AND rssd_id::VARCHAR IN (
            SELECT unnest(split(members, ' ')) FROM published_figures WHERE measure = 'twenty rank_correlation')""")
    correlations = banks.corr("spearman").tier1_ratio_min
    assert correlations.with_guaranteed == pytest.approx(0.45, abs=0.005)
    assert twenty == pytest.approx(correlations.distressed_csi)
    assert ("cash over equity, three-month mean, late 2006", "Fannie Mae") in figures
