"""Real files of 2022-26, whose sources end on different dates."""

import re

import duckdb
import pytest

from bankrisk_dagster.locations import Locations
from bankrisk_dagster.present.terminal.summary import summary


@pytest.fixture
def printed(command, recent_published):
    return lambda *words: command(*words, "--out", recent_published)


def test_most_firms_have_an_srisk_and_few_a_caution(recent_published):
    with duckdb.connect(recent_published / "bankrisk.duckdb", read_only=True) as results:
        sql = "SELECT count(*) FILTER (date = '2025-11-28'), count(caution) / count(*) FROM srisk WHERE srisk NOTNULL"
        firms, cautioned = results.execute(sql).fetchone()
    assert firms >= 145 and cautioned < 0.1


def test_the_summary_passes_over_early_filers_and_says_where_each_source_ends(recent, recent_published):
    text = summary(Locations(recent.data, recent_published))
    assert text.count("STALE") == 1 and "Call Reports end on 2023-12-31" in text
    assert "Y-9C files end on 2025-06-30 (2025-12-31 has only 4" in text
    assert re.search(r"CSI zones +3\d\d green.* on 2025-06-30", text) and re.search(
        r"over 15\d firms on 2026-01-30", text
    )
    assert text.count("over half a year old") == 1


def test_the_watch_list_says_that_run_risk_is_old(printed):
    text = printed("watch", "--min-assets", 10_000)
    assert re.search(r"Run risk +NOT ASSESSED.*--only call.*as of 2023-12-31", text)
    assert re.search(r"Credit risk +as of 2025-06-30, for 4,\d{3} banks", text)
    assert re.search(r"Not shown: \d+ banks that also qualify", printed("watch"))


def test_show_and_explain_give_the_last_known_figure(printed):
    text = printed("show", "JPM")
    assert re.search(r"SRISK \(negative: surplus\) +-?[\d,]+ million +2025-12-31\n", text)
    assert "missing" not in text and "daily returns" not in text
    assert text.count("over half a year old") == 1 and "Not tested: uninsured deposits" in text
    assert "srisk on 2025-12-31, status: ok" in printed("explain", "JPM", "srisk")


def test_a_caution_on_market_cap_is_not_shown_on_lrmes(printed):
    lines = {line[:29].strip(): line for line in printed("show", "COF", "--date", "2025-07-31").splitlines()}
    assert "caution" in lines["Market cap"] and "caution" in lines["SRISK^C, low"]
    assert "caution" not in lines["LRMES"] and "caution" not in lines["ΔCoVaR"]


def test_show_says_that_a_bank_has_failed_but_not_before_it_did(printed):
    assert "FAILED on 2026-05-01" in printed("show", "CERT-25796")
    assert "FAILED" not in printed("show", "CERT-25796", "--date", "2025-12-31")


def test_a_trust_company_without_deposits_leaves_its_group_a_run_risk(printed):
    assert re.search(r"Equity after a run +\d.*% of assets +2023-12-31", printed("show", "WFC"))
