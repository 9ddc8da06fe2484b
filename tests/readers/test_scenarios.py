import pandas as pd
import pytest

from bankrisk_dagster.errors import InputError

HEADER = "Scenario Name,Date,Unemployment rate,House Price Index (Level),Commercial Real Estate Price Index (Level)\n"


def path(name="Supervisory Severely Adverse", first="2025Q1", quarters=9, spelling="%Y Q%q"):
    days = pd.period_range(first, periods=quarters, freq="Q").strftime(spelling)
    return HEADER + "".join(f"{name},{day},5.6,275,302\n" for day in days)


@pytest.mark.parametrize(
    ("content", "name", "first"),
    [
        (path(), "severely_adverse_2025", "2025-03-31"),
        (path(spelling="%Y-%m-%d"), "severely_adverse_2025", "2025-03-31"),
        (path(first="2020Q3"), "severely_adverse_2020q3", "2020-09-30"),
        (path("Actual", quarters=4), "history_to_2025q4", "2025-03-31"),
        (path("Deep Slump"), "deep_slump", "2025-03-31"),
        (path(""), "mine", "2025-03-31"),
    ],
)
def test_a_path_is_named_by_its_content(parse, content, name, first):
    rows = parse("scenarios/mine.csv", content).rows("scenario_paths", "scenario date unemployment cre_prices")
    assert rows[0] == (name, first, 0.056, 302)


def test_a_narrower_category_overrides_a_wider_one(parse):
    rows = parse("scenarios/Bust.csv", "Category,Loss rate\nconstruction,20%\nCRE,10%\nC&I,3%\nall,1%\n")
    rates = dict(rows.rows("scenario_loss_rates", "category loss_rate"))
    assert [rates[name] for name in ("construction", "multifamily", "ci", "cards")] == [0.2, 0.1, 0.03, 0.01]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (path(quarters=8), "has 8 quarters, and needs 9"),
        (path(quarters=10).replace("2025 Q3", "2028 Q3"), "each quarter once"),
        (path().replace("5.6,275", "5.6,", 1), "must be a level above zero"),
        (path("crisis 2008"), "is taken by a built-in one"),
        ("category,loss_rate\ncre,10%\n", "has no rate for first_liens"),
        ("category,loss_rate\noffices,10%\n", "is none of all, residential"),
        ("category,loss_rate\nall,120%\n", "between 0 and 100%"),
        ("category,loss_rate\nall,0.5\n", "a percentage or a fraction"),
    ],
)
def test_a_scenario_that_is_not_whole_is_refused(parse, content, cause):
    with pytest.raises(InputError, match=f"mine.csv.*{cause}"):
        parse("scenarios/mine.csv", content)
