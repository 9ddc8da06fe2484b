import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit
from scipy.stats import mannwhitneyu

from bankrisk_dagster.locations import DEMO_DIR
from bankrisk_dagster.models.failure import area_under_roc, average_precision, fit_logit, fit_signed_logit

HIGH_ODDS = "FROM failure_risk WHERE year(report_date) BETWEEN 2022 AND 2024 AND probability >= 0.1"


@pytest.fixture
def fdic_only(project, tmp_path_factory):
    """`fdic_only(last_report, last_failure, columns)` gives a Project on that much of the demo's `fdic/`."""

    def cut(last_report=99999999, last_failure="2100-01-01", columns=None):
        folder = tmp_path_factory.mktemp("data") / "fdic"
        folder.mkdir()
        banks = pd.read_csv(DEMO_DIR / "fdic" / "financials.csv.gz", usecols=columns)
        banks[last_report >= banks.REPDTE].to_csv(folder / "financials.csv", index=False)
        failed = pd.read_csv(DEMO_DIR / "fdic" / "FDIC Failed Bank List.csv", encoding="latin-1")
        days = pd.to_datetime(failed.filter(like="Closing").squeeze(), format="%d-%b-%y")
        failed[days <= last_failure].to_csv(folder / "failed.csv", index=False)
        return project(folder.parent)

    return cut


def test_the_logit_agrees_with_statsmodels_and_keeps_its_signs():
    random = np.random.default_rng(0)
    ratios = random.normal(0.1, 0.03, (50_000, 3))
    failed = (random.random(50_000) < expit(ratios @ [-30, 20, -10] - 1)).astype(float)
    theirs = sm.Logit(failed, sm.add_constant(ratios)).fit(disp=0).params
    assert fit_logit(ratios, failed) == pytest.approx(theirs, rel=0.01)
    signed = fit_signed_logit(ratios, failed, np.array([-1, 1, 1]))
    assert signed == pytest.approx([*fit_logit(ratios[:, :2], failed), 0])


def test_the_scores_of_a_ranking_by_hand():
    scores, failed = pd.Series([9, 7, 7, 3, 1]), pd.Series([True, True, False, False, False])
    assert area_under_roc(scores, failed) == 5.5 / 6 == mannwhitneyu(scores[failed], scores[~failed]).statistic / 6
    assert average_precision(scores, failed) == (1 + 2 / 3) / 2
    assert area_under_roc(scores, failed & False) is average_precision(scores, failed & False) is None


def test_cutting_off_later_filings_and_failures_leaves_earlier_probabilities_unchanged(fdic_only):
    sql = """
        SELECT fdic_cert, report_date, probability, drivers, caution FROM failure_risk
        WHERE report_date <= '2010-12-31' ORDER BY ALL"""
    whole = fdic_only().query(sql)
    assert whole.probability.count() > 200
    # That December's filings came out on 14 February.
    pd.testing.assert_frame_equal(fdic_only(20101231, "2011-02-14").query(sql), whole, check_exact=True)


def test_with_fewer_fields_a_smaller_model_is_used_and_says_so(fdic_only):
    project = fdic_only(columns=["CERT", "REPDTE", "ASSET", "EQ", "LNLSGR", "NCLNLS"])
    rows = project.query("FROM failure_risk WHERE status = 'ok'")
    assert set(rows.lacks) == {"income, late, noncore, brokered, construction"}
    assert rows.caution.str.contains("a smaller model is used").all()
    rates = project.table("csi_record").query("years == 1").set_index("zone").failure_rate
    assert rates["red"] > rates["green"]


def test_without_failures_there_are_zones_but_no_probabilities(fdic_only):
    project = fdic_only()
    (project.data / "fdic" / "failed.csv").unlink()
    rows = project.table("failure_risk")
    assert rows.probability.isna().all() and rows.failed.isna().all() and rows.zone.notna().all()
    assert set(rows.status) == {"too few earlier failures to fit a model on"}


def test_real_failures_are_foretold_out_of_sample(real):
    banks = real.query("""
        FROM failure_risk
        WHERE month(report_date) = 12 AND year(report_date) BETWEEN 2006 AND 2022 AND failed IS NOT NULL
        ORDER BY probability DESC""")
    failed = banks.failed.to_numpy(bool)
    assert banks.probability.notna().all() and failed.sum() == 543  # as an independent count of the FDIC's list has it
    precision = (failed.cumsum() / np.arange(1, len(banks) + 1))[failed].mean()
    in_worst = (banks.groupby("report_date").probability.rank(pct=True, ascending=False) <= 0.05)[failed].mean()
    assert precision >= 0.50 and in_worst >= 0.88
    stored = real.query("FROM failure_backtest WHERE period = 'all'").set_index("measure")
    assert stored.loc["logit", ["average_precision", "share_in_worst"]].tolist() == pytest.approx([precision, in_worst])
    assert stored.average_precision.idxmax() == "logit"


def test_csi_covers_every_insured_bank_since_1998_and_its_zones_order_failures(real):
    first = real.query("SELECT count(zone) AS banks FROM failure_risk WHERE report_date = '1998-03-31'")
    assert first.banks.item() > 10_000
    rates = real.table("csi_record").pivot(index="years", columns="zone", values="failure_rate")
    assert rates.index.tolist() == [1, 2, 3]
    assert (rates.red > 5 * rates.orange).all() and (rates.orange > 5 * rates.green).all()


def test_without_tier1_capital_book_equity_stands_in_and_the_row_says_so(fdic_only):
    columns = pd.read_csv(DEMO_DIR / "fdic" / "financials.csv.gz", nrows=0).columns.drop("RBCT1J")
    rows = fdic_only(columns=columns).query("FROM failure_risk WHERE status = 'ok'")
    assert set(rows.capital) == {"equity"} and rows.caution.str.contains("book equity stands in").all()


def test_securities_losses_since_2022_raise_no_false_alarm(recent):
    high = recent.query(HIGH_ODDS)
    assert 0 < len(high) <= 30 and set(high.capital) == {"tier1"}
    assert 8758 in set(high.fdic_cert)  # Citizens Bank of Sac City, which failed in November 2023


def test_the_model_on_book_equity_remains_as_a_setting(project, recent, tmp_path):
    (tmp_path / "fdic").symlink_to(recent.data / "fdic")
    risk = project(tmp_path, failure={"model": "book_equity"})
    assert len(risk.query(HIGH_ODDS)) == 130  # what release 0.2 gave


def test_guaranteed_loans_count_alike_in_csi_and_in_failure_risk(recent):
    both = recent.query("""
        SELECT risk.name, report_date::VARCHAR AS quarter, risk.zone, csi.zone AS csi_zone, risk.csi,
            leverage / nullif(creditworthiness, 0) AS plain
        FROM failure_risk AS risk JOIN csi USING (rssd_id, report_date)
        WHERE basis = 'call_bank' AND plain IS NOT NULL""")
    midfirst = both.query("name == 'MIDFIRST BANK' and quarter == '2023-12-31'").iloc[0]
    assert midfirst.zone == midfirst.csi_zone == "green" and midfirst.csi == pytest.approx(midfirst.plain)
    assert np.isclose(both.csi, both.plain).all()
    # The Call Reports end in 2023, and the bank must not turn red because they do.
    later = recent.query("FROM failure_risk WHERE name = 'MIDFIRST BANK' AND report_date > '2023-12-31'")
    assert set(later.zone) == {"green"}


def test_a_small_chance_of_failing_does_not_hide_a_loss_or_bad_loans(recent):
    row = recent.query("FROM failure_risk WHERE name LIKE 'FLAGSTAR BANK, N%' AND report_date = '2025-06-30'").iloc[0]
    assert row.probability < 0.001
    assert "profit is -0.6%" in row.drivers and "bad loans and foreclosed property are 3.5%" in row.drivers


def test_calibration_by_year_and_the_failures_behind_each_score(recent):
    by_year = recent.query("SELECT year, sum(failures) AS failed FROM failure_calibration_by_year GROUP BY year")
    assert by_year.set_index("year").failed[[2007, 2009, 2022]].tolist() == [37, 159, 5]
    record = recent.table("track_record")
    assert (record.failures.notna() == record.outcome.str.startswith("failure")).all()
    assert set(record.query("episode == '2023' and outcome == 'failure' and measure == 'Failure risk'").failures) == {5}


def test_a_bank_on_the_watch_list_is_never_said_to_have_nothing_that_stands_out(demo):
    reasons = demo.table("watch_list").credit_reason.dropna()
    assert reasons.str.endswith("no single ratio explains it").any() and not reasons.str.contains("nothing").any()
