import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster import Results
from bankrisk_dagster.locations import REFERENCE_DIR
from bankrisk_dagster.measures.stress import refit
from bankrisk_dagster.measures.stress.loss_model import SEEDS


def test_the_refit_gives_the_shipped_coefficients(validation_data, tmp_path):
    names = """stress/industry/y9c_totals.parquet stress/scenarios/2026_Final_Historic_Domestic.csv
        us/fdic/financials.parquet stress/fdic/financials_loans_income.parquet"""
    refit.main([*(str(validation_data / name) for name in names.split()), "--to", str(tmp_path)])
    for name in SEEDS:
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / name), pd.read_csv(REFERENCE_DIR / name), rtol=1e-3)


@pytest.mark.parametrize(("folder", "years"), [("real", [2022, 2023, 2024]), ("recent", [2025])])
def test_loan_losses_against_the_feds(request, folder, years):
    record = request.getfixturevalue(folder).query("FROM projection_record WHERE outcome = 'loan loss rate'")
    for year in years:
        own = record[record.period == f"{year} Stress Test"].set_index("method")
        history, calibrated = own.loc["crisis_2008"], own.loc["fed_calibrated"]
        assert history.rank_correlation >= 0.55 and abs(history.total_ratio - 1) <= 0.3, year
        assert calibrated.rank_correlation >= 0.7 and calibrated.mean_error <= 0.015, year
        # The total of 2024 is known to miss this aim; docs/validation.md has the figure.
        assert (abs(calibrated.total_ratio - 1) <= 0.1) == (year != 2024), year
        assert {"the mean", "its last result", "its own scenario"} < set(own.index)


def test_with_no_shock_the_filed_ratios_come_back(real_published):
    results = Results(real_published)
    filed = results.panel(["leverage_ratio", "cet1_ratio"], start="2023-12-31").set_index("bank")
    table = results.stress().query("status == 'ok'").set_index("bank")
    assert len(table) > 4500
    for name in ("leverage_ratio", "cet1_ratio"):
        np.testing.assert_allclose(table[name], filed[name][table.index], atol=1e-6)


@pytest.fixture(scope="module")
def full_run(validation_data, tmp_path_factory, bankrisk):
    """One quarter, with shocks on and off the grid as scenarios of a whole run."""
    data, out = tmp_path_factory.mktemp("data"), tmp_path_factory.mktemp("out")
    (data / "call").mkdir()
    (data / "rates").symlink_to(validation_data / "us" / "rates")
    for file in validation_data.glob("*/call/*All Schedules 12312022.zip"):
        (data / "call" / file.name).symlink_to(file)
    shocks = "".join(f"inflation.scenarios.up_{points}.shocks = [{points / 10_000}]\n" for points in (200, 250))
    (out / "settings.toml").write_text(f"curves.start = 2018-01-01\n{shocks}")
    result = bankrisk("run", "--data", data, "--out", out, "--config", out / "settings.toml")
    assert result.returncode == 0, result.stderr[-3000:]
    return Results(out)


@pytest.mark.parametrize("points", [200, 250])
def test_a_rate_shock_is_within_a_percent_of_a_full_runs(full_run, points):
    marks = full_run.table("rate_scenarios").query("basis == 'call_bank'")
    equity = marks.pivot(index="rssd_id", columns="scenario", values="marked_equity").rename(index=str)
    theirs = (equity["today"] - equity[f"up_{points}"]).dropna()
    ours = full_run.stress(rates=points).set_index("bank").marked_rate_loss[theirs.index]
    assert len(theirs) > 4500 and ((ours - theirs).abs() <= 0.01 * theirs.abs()).mean() >= 0.99


def test_the_banks_that_were_run_on_in_2023_break_early(real_published):
    banks = ["Silicon Valley Bank", "First Republic Bank", "JPMorgan Chase Bank"]
    table = Results(real_published).stress(banks=banks, date="2022-12-31").sort_values("total_assets")
    silicon_valley, first_republic, jpmorgan = table.itertuples()
    assert silicon_valley.breaking_rate_rise == first_republic.breaking_rate_rise == 0 < jpmorgan.breaking_rate_rise
    assert max(silicon_valley.breaking_run, first_republic.breaking_run) < min(0.75, jpmorgan.breaking_run)


def test_each_shock_takes_the_newest_quarter_that_allows_it(command, recent_published):
    assert "balance sheets of 2025-06-30" in command("stress", "--loss", "cre=10", "--out", recent_published)
    assert "balance sheets of 2023-12-31" in command("stress", "--rates", 200, "--out", recent_published)
    text = command("stress", "--rates", 200, "--date", "2025-06-30", "--out", recent_published)
    assert "for 0 of 4," in text and "no rate shock: it needs the maturities" in text


def test_a_young_banks_early_losses_are_not_scaled_up_with_it(real):
    sql = "FROM projected_capital WHERE scenario = 'crisis_2008' AND basis = 'call_bank' AND report_date = '2023-12-31'"
    banks = real.query(sql).set_index("name")
    assert banks.leverage_ratio_min["GRASSHOPPER BANK, N.A."] > 0
    assert "loses money before any loan losses" in banks.caution["VARO BANK, NATIONAL ASSOCIATION"]
