import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster.ingest.datasets.loan_categories import CATEGORIES
from bankrisk_dagster.measures.stress.projection import capital_changes, own_factors


def test_the_allowance_is_built_first_and_only_a_profit_is_taxed():
    losses, allowance = np.full((2, 13), 10.0), np.array([15.0, 60.0])
    weak, strong = capital_changes(losses, allowance, np.array([20.0, 80.0]), np.array([0.0, 100.0]))
    assert weak[[0, 8]] == pytest.approx([5 - 10 - 25, 45 - 90 - 25])
    assert strong[3] == pytest.approx(0.79 * (80 - 40) - 6)


def test_an_own_factor_is_bounded_and_unknown_without_chargeoffs():
    chargeoffs = np.array([[8.0, np.nan], [0, 0], [500, 500], [np.nan, np.nan]])
    factors = own_factors(chargeoffs, np.array([[3.0, 100]] * 4), np.full((4, 2), 1000.0))
    assert factors[:3].tolist() == [1.5, 0.5, 2] and np.isnan(factors[3])


def rates(planted, **tables):
    dates = "report_date, is_latest\n2023-12-31, False\n2024-12-31, False\n2025-06-30, True"
    sql = (
        "SELECT scenario, report_date::VARCHAR AS day, sum(loss_rate) AS rate, max(doubt) AS doubt FROM scenario_rates"
    )
    found = planted(projection_dates=dates, **tables).query(
        f"{sql} WHERE quarter <= 9 AND category = 'construction' GROUP BY ALL"
    )
    return found.set_index(["scenario", "day"]).sort_index()


def test_the_calibrated_rates_are_those_that_were_public(planted):
    tests = {"2023-12-31": 0.08, "2024-12-31": 0.07}
    rows = [(day, category, rate) for day, rate in tests.items() for category in CATEGORIES]
    found = rates(planted, fed_loss_rates=pd.DataFrame(rows, columns=["start_date", "category", "loss_rate"]))
    assert found.rate["fed_calibrated"].to_dict() == pytest.approx({"2024-12-31": 0.08, "2025-06-30": 0.07})


def test_a_path_starts_from_its_own_edition_of_history_and_survives_a_revised_one(planted):
    def levels(name, first, prices):
        days = pd.period_range(first, periods=len(prices), freq="Q").end_time.normalize()
        own = {"scenario": name, "date": days, "is_history": name != "slump", "cre_prices": prices}
        return pd.DataFrame(own | {"unemployment": 0.04, "house_prices": 100.0})

    slump = levels("slump", "2024Q1", 350 * 0.95 ** np.arange(1, 10))
    own, revised = levels("own", "2023Q1", [350.0] * 4), levels("revised", "2023Q1", [290.0] * 8)
    exact, later = (
        rates(planted, scenario_paths=pd.concat([slump, *editions])) for editions in ([own, revised], [revised])
    )
    assert exact.loc["slump"].index.tolist() == ["2023-12-31", "2025-06-30"] and exact.doubt["slump"].isna().all()
    assert later.rate["slump"].tolist() == pytest.approx(exact.rate["slump"].tolist())
    assert later.doubt["slump"].str.contains("later edition").all() and (exact.rate["slump"] > 0.05).all()


def test_the_users_rates_apply_as_given_and_the_categories_add_up(demo):
    sql = "SELECT DISTINCT category, round(loss_rate, 6) AS rate FROM projected_losses WHERE scenario = 'office_bust'"
    found = demo.query(sql).set_index("category").rate
    assert (found["construction"], found["multifamily"], found["ci"]) == (0.2, 0.12, 0.01)
    gaps = demo.query("""
        SELECT abs(sum(loss) / any_value(loan_loss) - 1) AS gap
        FROM projected_losses JOIN projected_capital USING (scenario, basis, bank, report_date)
        GROUP BY scenario, basis, bank, report_date""")
    assert len(gaps) > 1000 and gaps.gap.max() < 1e-9
