import re

import pytest

from bankrisk_dagster import Results


def test_the_command_and_python_agree_and_refuse_banks_without_the_data(command, demo_published):
    text = command("stress", "--rates", 200, "--loss", "cre=10", "--run", "25%", "--out", demo_published)
    table = Results(demo_published).stress(rates=200, loss={"cre": 10}, run=25)
    assessed, refused = table[table.status == "ok"], table[table.status != "ok"]
    assert f"balance sheets of 2023-12-31, for 23 of {len(table)} banks" in text
    assert re.search(rf"afterwards +{table.is_below.sum()} with .* {table.marked_is_below.sum()} with", text)
    assert (assessed.credit_share + assessed.rate_share + assessed.run_share).tolist() == pytest.approx([1] * 23)
    assert (assessed.marked_credit_share + assessed.marked_rate_share).tolist() == pytest.approx([1] * 23)
    assert len(refused) > 100 and refused[["leverage_ratio", "is_below"]].isna().all().all() and "NOT ASSESSED" in text


def test_a_scenario_gives_the_lowest_ratio_of_its_projection(command, demo_published):
    results = Results(demo_published)
    (row,) = results.stress(scenario="crisis_2008", banks="XANADU", date="2020-05-01").itertuples()
    panel = results.panel("projected_capital.leverage_ratio_min", banks="XANADU", start="2019-12-31", end="2019-12-31")
    assert row.leverage_ratio == pytest.approx(panel.iloc[0]["projected_capital.leverage_ratio_min"], abs=2e-6)
    assert row.leverage_ratio < row.leverage_ratio_start
    assert "choose from crisis_2008, fed_calibrated" in command(
        "stress", "--scenario", "x", "--out", demo_published, status=1
    )


def test_a_bank_of_a_list_that_has_failed_is_named_and_not_dropped(command, demo_published):
    text = command("stress", "--list", "counterparties", "--rates", 100, "--out", demo_published)
    assert "for 5 of 6 banks" in text and "no filing for 2023-12-31 (Humpty Dumpty Savings Bank)" in text


def test_show_and_explain_have_the_projection(command, demo_published):
    text = command("show", "ICARUS", "--out", demo_published)
    assert re.search(r"Rise in rates +below it already", text) and re.search(r"Leverage ratio in a 2008 +\d", text)
    text = command("explain", "XANADU", "stress", "--out", demo_published)
    assert all(part in text for part in ("BHDM1460", "(crisis_2008)", "(office_bust)", "+ construction ="))
