"""The papers' figures over time, their optional inputs, and the European stress test."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from bankrisk_dagster import models
from bankrisk_dagster.defs.previews import preview_metadata
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.errors import InputError
from bankrisk_dagster.models.regression import regress


def test_thresholds_are_where_the_equity_values_cross():
    p, high, low, risky_p, risky_high, cash = 0.8, 120, 90, 0.5, 150, 4
    debt = models.risk_shifting_debt_with_run(p, high, risky_p, risky_high)
    assert models.equity_with_run(p, high, debt) == pytest.approx(
        models.equity_with_risky_assets(risky_p, risky_high, debt)
    )
    debt = models.risk_shifting_debt_without_run(p, high, low, risky_p, risky_high)
    assert models.equity_without_run(p, high, low, debt) == pytest.approx(0.5 * (150 - debt))
    # Managers keep their cash only if the bank survives.
    debt = models.manager_debt_with_run(p, high, risky_p, risky_high, cash)
    assert p * (high - debt + cash) == pytest.approx(risky_p * (risky_high - debt + cash))
    debt = models.manager_debt_without_run(p, high, low, risky_p, risky_high, cash)
    assert p * high + (1 - p) * low - debt + cash == pytest.approx(risky_p * (risky_high - debt + cash))


def test_the_f_test_is_the_textbooks():
    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 3)), columns=["y", "a", "b"])
    ours, theirs = regress(rows, "y", ["a", "b"]), sm.OLS(rows.y, sm.add_constant(rows[["a", "b"]])).fit()
    assert (ours["f_statistic"][0], ours["f_p_value"][0]) == pytest.approx((theirs.fvalue, theirs.f_pvalue))


def test_borrowers_are_sorted_by_the_line_they_had_before_the_window(folder):
    prices = """borrower,date,close,has_credit_line
        A,2019-12-31,10,yes\nA,2020-01-02,9,yes\nA,2020-03-23,8,no
        B,2019-12-31,20,no\nB,2020-01-02,10,yes
        C,2019-12-31,50,no\nC,2020-03-23,35,no"""
    paths = folder({"studies/firms.csv": prices}).query(
        "FROM return_paths WHERE study = 'covid_crash' AND date = '2020-03-23'"
    )
    found = paths.set_index("portfolio").cumulative_return.to_dict()
    assert found == pytest.approx({"borrowers with a credit line": -0.2, "borrowers without a credit line": -0.4})


@pytest.mark.parametrize(
    "text", ["observation_date,QUSPAM770A\n2010-01-01,160.5", "date,credit_to_gdp\n2010-01-01,1.605"]
)
def test_credit_to_gdp_is_read_in_percent_or_as_a_ratio(folder, text):
    assert folder({"studies/credit.csv": text}).table("credit_series").credit_to_gdp.item() == pytest.approx(1.605)


def test_a_borrowers_file_with_a_bad_cell_is_refused_by_name(folder):
    with pytest.raises(InputError, match=r"firms\.csv.*'perhaps' in column 'has_credit_line'"):
        folder({"studies/firms.csv": "borrower,date,close,has_credit_line\nA,2019-12-31,10,perhaps"}).table(
            "borrower_prices"
        )


def test_the_demo_runs_the_optional_studies(demo):
    assert {"credit_to_gdp", "four_factors"} <= set(
        demo.query("FROM regression_results WHERE study = 'bank_failures'").model
    )
    assert demo.query("FROM return_paths WHERE study = 'covid_crash'").portfolio.nunique() == 6
    drawn = demo.query("FROM system_drawdowns WHERE report_date = '2020-03-31'").iloc[0]
    assert drawn.gross_drawdown > max(drawn.net_drawdown, 0)


def test_real_banks_fell_further_than_the_market_and_further_with_more_liquidity_risk(real):
    paths = real.query("FROM return_paths WHERE study = 'covid_crash' AND date = '2020-03-23'")
    order = paths.sort_values("cumulative_return").portfolio.tolist()
    assert order == ["high liquidity risk", "all banks", "low liquidity risk", "market"]


def test_the_commercial_sample_leaves_out_brokers_custodians_and_card_lenders(real):
    banks = real.query("FROM return_samples WHERE study = 'covid_crash' AND status = 'ok'").set_index("ticker")
    assert not banks.is_commercial_bank[["GS", "MS", "BK", "STT", "AXP", "COF", "ALLY"]].any()
    assert banks.is_commercial_bank[["WFC", "USB", "KEY", "CMA"]].all()


def test_nonaccrual_loans_alone_give_nearly_powell_and_vos_zones(real):
    rows = real.query(
        "FROM published_comparison WHERE subject = '20 banks, 2015 test, nonaccrual loans' ORDER BY quantity"
    )
    assert rows.computed.tolist() == [16, 4, 0]  # as an independent calculation has them


def test_europe_runs_in_euros(validation_data, project):
    europe = project(validation_data / "europe", market={"start": "2010-12-01", "end": "2011-12-31"})
    found = europe.query("FROM published_comparison WHERE paper LIKE '%Pierret'").set_index(["quantity", "subject"])
    srisk = found.loc["SRISK on 30 September 2011"]
    assert srisk.computed.tolist() == pytest.approx(srisk.published.tolist(), rel=0.25)
    assert found.computed["rank correlation of forecast_market_loss with realized_loss", "EBA 2011"] > 0.7
    assert europe.table("currency").sign.item() == "€"
    with europe.open() as pipeline:
        assert "€ billions" in preview_metadata(pipeline, catalog.tables()["srisk"])["chart"].md_str
