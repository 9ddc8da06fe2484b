import pytest

from benchmarks.inflation_evidence import folder_from_2022q3, folder_with_extract


@pytest.fixture(scope="module")
def from_2022q3(real, tmp_path_factory):
    return type(real)(folder_from_2022q3(tmp_path_factory.mktemp("data")), tmp_path_factory.mktemp("out"), {})


def marks_of_2023(project):
    """The filings of 2023Q1 are absent."""
    sql = "FROM securities_backtest_by_class WHERE claim_class = 'all' AND year(report_date) = 2023 ORDER BY 1"
    return project.query(sql)


def test_an_extracts_amended_assets_are_not_mixed_into_full_filings(real, project, tmp_path):
    assert project(folder_with_extract(tmp_path)).query("FROM balance_sheets WHERE status LIKE 'assets differ%'").empty


def test_the_marks_of_2023_are_near_the_banks_own_fair_values(real):
    rows = marks_of_2023(real)
    assert len(rows) == 3 and (rows.banks > 1700).all()
    assert rows.total_gap.abs().max() <= 0.15 and rows.rank_correlation.min() >= 0.90


def test_a_history_that_starts_after_the_rise_in_rates_still_sees_the_losses(from_2022q3):
    rows = marks_of_2023(from_2022q3)
    assert len(rows) == 3
    assert rows.total_gap[:2].abs().max() <= 0.15 and rows.rank_correlation.min() >= 0.90


@pytest.mark.xfail(
    strict=True, reason="with parameters fixed on earlier quarters, it is 18% short of the reported loss"
)
def test_that_historys_total_is_near_the_reported_one_in_2023q4(from_2022q3):
    assert abs(marks_of_2023(from_2022q3).total_gap[2]) <= 0.15


def test_marked_equity_does_not_jump_over_the_missing_quarter(real):
    totals = real.query("""
        SELECT sum(loans_gain) AS gain FROM rate_scenarios
        WHERE basis = 'call_bank' AND scenario = 'today' AND report_date IN ('2022-12-31', '2023-06-30')
        GROUP BY report_date ORDER BY report_date""").gain
    assert totals[0] < -300_000
    assert totals[1] == pytest.approx(totals[0], rel=0.35)


def test_the_bridge_to_jiang_and_others_covers_their_banks(real):
    bridge = real.table("marks_bridge").set_index("step")
    assert bridge.banks[3] == bridge.banks[4] == 4844
    assert 0 < bridge.loss[2] < bridge.loss[3] < bridge.loss[4]


def test_nearly_every_real_filing_is_valued(real):
    counts = real.query("""
        SELECT basis, avg((status = 'ok')::INTEGER) AS valued, count(*) FILTER (status LIKE '%add up%') AS refused
        FROM inflation_losses GROUP BY basis""")
    assert len(counts) == 2
    assert (counts.valued > 0.999).all()
    assert (counts.refused > 0).all()


def test_the_merger_adjustment_counts_each_filing_once_and_finds_known_mergers(real):
    counts = real.query("SELECT (SELECT count(*) FROM merger_links) AS linked, count(*) AS filed FROM holders")
    assert counts.linked[0] == counts.filed[0]
    # SunTrust Bank merged into Branch Banking and Trust, now Truist, in December 2019.
    suntrust = real.query("SELECT DISTINCT survivor_rssd_id FROM merger_links WHERE rssd_id = 675332 ORDER BY 1")
    assert suntrust.survivor_rssd_id.tolist() == [675332, 852320]


def test_maturities_in_2014_are_those_the_paper_describes(real):
    row = real.query("FROM inflation_exhibits WHERE report_date = '2014-06-30' AND split = 'all'").iloc[0]
    assert row.passthroughs_maturity == pytest.approx(15, abs=1)
    assert row.securities_maturity == pytest.approx(5, abs=1)
    assert 3 < row.other_mbs_maturity < 4
    assert 1 < row.borrowings_maturity < 2
