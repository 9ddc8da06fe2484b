import re

import pytest


def test_the_demos_list_gives_reasons_changes_and_pages(command, demo_published):
    text = command("watch", "--date", "2022-12-31", "--out", demo_published)
    icarus = next(entry for entry in text.split("\n\n") if entry.startswith("ICARUS"))
    assert re.findall(r"^  (\w+)", icarus, re.M)[:3] == ["Run", "Market", "Change"]
    assert "of deposits are uninsured" in icarus and "a quarter ago" in icarus
    assert re.search(r"Page +file://\S+report.html#bank/\d+", icarus)
    assert text.startswith("FICTIONAL") and "chance of failing within a year" in text


def test_it_filters_by_size_and_names_a_date_that_is_too_early(command, demo_published):
    options = ["--date", "2022-12-31", "--out", demo_published]
    assert "ICARUS" in command("watch", "--min-assets", 100_000, *options)
    assert "ICARUS" not in command("watch", "--max-assets", 100_000, *options)
    assert "as early as 1990-01-01" in command("watch", "--date", "1990-01-01", "--out", demo_published, status=1)


def test_the_real_list_of_2022_is_short_and_holds_the_banks_that_were_run_on(command, real_published):
    text = command("watch", "--date", "2022-12-31", "--out", real_published)
    assert 12 < int(re.search(r"(\d+) banks", text)[1]) < 0.03 * 4756  # the Call Reports of that quarter
    assert all(name in text for name in ("SILICON VALLEY BANK", "FIRST REPUBLIC BANK", "SILVERGATE BANK"))


@pytest.mark.parametrize("measure", ["failure_risk", "run_risk", "covar", "spillovers"])
def test_the_new_measures_are_explained(command, demo_published, measure):
    text = command("explain", "ICARUS", measure, "--date", "2022-12-31", "--out", demo_published)
    assert "status: ok" in text and "Formula" in text
    figures = {name: float(value.replace(",", "")) for name, value in re.findall(r"(\w+) = (-?[\d.,]+)\b", text)}
    if measure == "failure_risk":
        terms = re.findall(r"([+-]) ([\d.]+) × \w+ = (\S+)", text)
        total = figures["intercept"] + sum(float(sign + slope) * float(ratio) for sign, slope, ratio in terms)
        assert total == pytest.approx(figures["log_odds"], abs=1e-4)
    elif measure == "run_risk":
        assert figures["equity_after_run"] == pytest.approx(figures["marked_equity"] + figures["deposit_value"])
    elif measure == "covar":
        assert figures["covar"] == pytest.approx(figures["slope"] * figures["var"] - figures["intercept"])
    else:
        assert figures["net"] == pytest.approx(figures["to_others"] - figures["from_others"])
