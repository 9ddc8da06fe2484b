"""A bank's page, on screen, on paper and as a file of its own."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.report.reading import column, downloaded, points, slips, stored, traces


def section(shown, heading):
    """The lines under a heading of `bankrisk show`."""
    (block,) = [block for block in shown.split("\n\n") if block.startswith(heading)]
    return [line.strip() for line in block.splitlines()[1:]]


def assert_same_ratios(page, shown):
    findings = page.locator("#bank-findings .outlier").evaluate_all("items => items.map(item => item.firstChild.data)")
    expected = [line for line in section(shown, "What stands out") if not line.startswith(("None of", "Not tested"))]
    assert [text.replace("−", "-") for text in findings if "riskiest tenth" not in text] == expected
    cells = [
        column(page, "#bank-ratios", label)
        for label in ("Ratio", "This bank", "A year ago", "Peer median", "Percentile")
    ]
    lines = [" ".join(cell.replace("−", "-") for cell in row if cell != "–") for row in zip(*cells, strict=True)]
    printed = [" ".join(line.split()) for line in section(shown, "Key ratios")[2:]]
    assert lines == [
        line.replace("-0.00%", "0.00%") for line in printed if not line.startswith(("Not given", "Caution"))
    ]
    return len(expected)


def test_the_page_opens_with_its_fate_then_what_stands_out_its_ratios_and_its_measures(visit, demo_published):
    page = visit(demo_published, "bank/HUMPTY")
    order = ["#bank-fate", "#bank-findings", "#bank-ratios", "#bank-summary"]
    tops = [page.locator(part).bounding_box()["y"] for part in order]
    assert tops == sorted(tops) and "Its bank failed on 2009-08-14" in page.inner_text("#bank-fate")
    assert "was on the watch list" in page.inner_text("#bank-findings")
    assert "bought by LILLIPUT BANCORP on 2016-07-01" in visit(demo_published, "bank/BLEFUSCU").inner_text("#bank-fate")
    expect(visit(demo_published, "bank/ICARUS").locator("#bank-fate")).to_be_hidden()


def test_ratios_and_what_stands_out_are_those_of_show(visit, ragged, command):
    cases = [
        ("XANADU", {}),
        ("91000023", {}),
        ("ICARUS", {"peers": "peers"}),
        ("92000020", {}),
        ("CERT-8000063", {"date": "2009-12-31"}),
    ]
    found = 0
    for bank, choices in cases:
        options = [part for name, value in choices.items() for part in (f"--{name}", value)]
        page = visit(ragged, f"bank/{bank}?" + "&".join(map("=".join, choices.items())))
        found += assert_same_ratios(page, command("show", bank, *options, "--out", ragged))
        assert not slips(page)
    assert found > 5


def test_so_they_are_for_real_banks_of_every_kind(visit, recent_published, command):
    banks = [
        ("EGBN", None),
        ("VLY", "2023-12-31"),
        ("SIVB", None),
        ("CERT-628", None),
        ("729842", None),
        ("CERT-32633", "2008-06-30"),
    ]
    found = 0
    for bank, day in banks:
        shown = command("show", bank, *(["--date", day] if day else []), "--out", recent_published)
        found += assert_same_ratios(visit(recent_published, f"bank/{bank}?date={day or ''}"), shown)
    assert found > 15


def test_a_measure_is_set_against_a_chosen_list(visit, ragged):
    sql = """
        SELECT median(liquidity_risk) AS median, count(*) AS peers FROM liquidity_risk
        WHERE basis = 'y9c' AND report_date = '2023-06-30'
            AND (rssd_id = 92000001 OR rssd_id::VARCHAR IN (SELECT bank FROM list_members WHERE list = 'peers'))"""
    ((median, peers),) = stored(ragged, sql).values
    page = visit(ragged, "bank/ATLANTIS?date=2023-06-30")
    page.select_option("#bank-peers", "peers")
    (row,) = [row for row in downloaded(page, "#bank-summary") if row["Measure"] == "Liquidity risk"]
    assert float(row["Peer median"]) == pytest.approx(median, abs=1e-6) and peers == 7
    expect(page.locator("#measure-liquidity_risk .unit")).to_contain_text("peers are the list peers")


def test_the_watch_list_and_a_high_chance_of_failing_show_for_a_bank_and_its_holder(visit, ragged):
    sql = """
        SELECT bank, holder::VARCHAR AS holder, probability FROM watch_list JOIN institutions USING (bank)
        WHERE report_date = '2023-09-30' AND probability IS NOT NULL ORDER BY probability DESC LIMIT 1"""
    ((bank, holder, chance),) = stored(ragged, sql).values
    for subject in (bank, holder, f"{holder}?peers=peers"):
        alerts = visit(ragged, f"bank/{subject}").locator("#bank-findings .alert").all_text_contents()
        assert any("is on the watch list" in text for text in alerts), subject
        assert any(f"chance of failing within a year is {chance:.1%}" in text for text in alerts), subject


def test_real_uninsured_deposits_are_those_that_the_watch_list_quotes(visit, recent_published):
    sql = """
        SELECT bank, run_reason FROM watch_list WHERE run_reason IS NOT NULL
        ORDER BY report_date DESC, total_assets DESC LIMIT 1"""
    ((bank, reason),) = stored(recent_published, sql).values
    (holder,) = stored(recent_published, "SELECT holder FROM institutions WHERE bank = ?", bank).holder
    for subject in (bank, holder):
        rows = downloaded(visit(recent_published, f"bank/{subject}"), "#bank-summary")
        (share,) = [float(row["Latest"]) for row in rows if row["Measure"] == "Uninsured deposits"]
        assert reason.startswith(f"{share:.0%} of deposits are uninsured")


def test_an_open_bank_is_not_told_that_it_has_ended_nor_judged_by_old_figures(visit, recent_published):
    """Vast Bank's equity was 2% of assets in its last Call Report, and 10% in the FDIC's totals six quarters later."""
    page = visit(recent_published, "bank/347956")
    assert "figures end on" not in page.inner_text("#bank-findings")
    expect(page.locator("#bank-findings li", has_text="Equity over assets")).to_contain_text("In 2023 Q4 it was")
    expect(page.locator("#bank-ratios tr", has_text="Equity to assets")).to_contain_text("10.3")


def test_an_earlier_date_has_the_holder_and_the_main_bank_of_then(visit, real_published, command):
    def both(bank, day=None):
        shown = command("show", bank, *(["--date", day] if day else []), "--out", real_published)
        return shown, visit(real_published, f"bank/{bank}?date={day or ''}").inner_text("#bank-view")

    # Flagstar, with a chance of 16%, came to this holder in 2022, and gave its certificate to the holder's own bank.
    for text in both("NYCB", "2009-12-31"):
        assert re.search(r"within a year\s+(of .*\s+)?0.11%", text) and "watch list" not in text
    for text in both("3475083", "2019-12-31"):
        assert "part of TRISTATE CAPITAL" in text.upper().replace("PART OF", "part of") and "RJF" not in text
    # Bank of the Cascades was merged away in 2017, and its last holder's stock goes on.
    for text in both("17464"):
        assert "2017-07-31" in text and not re.search(r"\s2024-03-08\s", text)


def test_a_failed_banks_stress_test_is_of_its_last_year(visit, real_published):
    page = visit(real_published, "bank/CERT-32633")
    page.get_by_role("link", name="Stress-test it").click()
    expect(page.locator("#whatif-banks tbody a")).to_contain_text(["Washington Mutual"])
    expect(page.locator("#whatif-quarter")).to_have_value("2007-12-31")


def test_the_history_menu_sets_the_span_of_the_failure_chart(visit, ragged):
    page = visit(ragged, "bank/91000011")
    page.select_option("#bank-years", "2")
    assert len(points(traces(page, "#measure-probability")["This bank"])) == 9
    page.select_option("#bank-years", label="All")
    assert len(points(traces(page, "#measure-probability")["This bank"])) > 40


def test_one_command_writes_a_memo_for_each_bank_of_a_list_that_prints_on_two_or_three_pages(
    visit, ragged, command, tmp_path
):
    parts = ("#bank-facts", "#bank-findings", "#bank-ratios", "#bank-summary", "#bank-cautions")
    written = command("memo", "--list", "counterparties", "--out", ragged, "--to", tmp_path / "list").splitlines()
    members = stored(ragged, "SELECT bank FROM list_members WHERE list = 'counterparties' AND bank IS NOT NULL").bank
    assert len(list((tmp_path / "list").iterdir())) == len(members) > 3
    against_list = command(
        "memo", "Icarus Financial", "--peers", "peers", "--date", "2022-11-15", "--out", ragged, "--to", tmp_path
    )
    for line, address in [
        (written[0], "91000001"),
        (against_list.splitlines()[0], "ICARUS?peers=peers&date=2022-11-15"),
    ]:
        page = visit(ragged, f"bank/{address}")
        expected = [page.inner_text(part) for part in parts]
        visit(Path(line), "")
        assert [page.inner_text(part) for part in parts] == expected and not slips(page)
        assert page.inner_text("#notices") == "" and page.locator("a").count() == 0
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter"))) in (2, 3)


def test_a_memo_needs_a_bank_and_a_folder_that_can_be_written(ragged, command, tmp_path):
    assert "name the banks" in command("memo", "--out", ragged, status=1)
    (tmp_path / "taken").write_text("")
    assert "cannot write the memo" in command("memo", "ICARUS", "--out", ragged, "--to", tmp_path / "taken", status=1)
