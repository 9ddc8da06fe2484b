import shutil

import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster.errors import InputError
from bankrisk_dagster.settings import parse_settings

TABLES = ["inflation_losses", "maturity_gap", "rate_scenarios", "securities_backtest", "inflation_exhibits"]


def at(project, table, date, basis="call_bank", where="true"):
    rows = project.query(f"FROM {table} WHERE basis = ? AND report_date = ? AND {where}", basis, date)
    return rows.set_index("rssd_id")


def test_stored_payments_and_curves_reproduce_each_loss(small):
    rows = small.query("""
        WITH flows AS (
            SELECT rssd_id, report_date, curve, curve_date, unnest(payments) AS payment,
                generate_subscripts(payments, 1) - 1 AS t,
                CASE WHEN claim_class IN ('time_deposits', 'borrowings', 'deposits') THEN -1 ELSE 1 END AS side
            FROM payment_streams)
        SELECT l.delta_v, sum(side * payment * ((1 + zero_yield + shock) ** -t - (1 + zero_yield) ** -t)) AS again
        FROM flows JOIN yield_curves y ON y.curve = flows.curve AND y.date = curve_date AND y.maturity = t
        JOIN inflation_losses l USING (rssd_id, report_date)
        WHERE basis = 'call_bank' AND l.status = 'ok' GROUP BY rssd_id, report_date, l.delta_v""")
    assert len(rows) > 30
    assert (rows.delta_v < 0).all()
    assert rows.again.to_numpy() == pytest.approx(rows.delta_v.to_numpy(), rel=1e-6)


def test_a_group_equals_the_sum_of_its_banks(small):
    banks, groups = (at(small, "inflation_losses", "2019-12-31", basis) for basis in ("call_bank", "call_group"))
    amounts = banks.filter(regex="delta_v$").columns
    assert groups.loc[10, amounts].tolist() == pytest.approx(banks.loc[[11, 12], amounts].sum().tolist())
    assert groups.delta_v_to_tier1[10] == pytest.approx(groups.delta_v[10] / 300)


def test_the_maturity_gap_by_hand(small):
    row = at(small, "maturity_gap", "2019-03-31").loc[11]
    assets = (200 * 10 + 100 * 20 + 200 * 20 + 200 * 0.125 + 190 * 4) / 890
    liabilities = (100 * 2 + 100 * 0.5) / 900
    assert (row.asset_maturity, row.maturity_gap) == pytest.approx((assets, assets - liabilities))


def test_buckets_that_miss_their_total_void_that_bank_and_its_group_only(small):
    reason = "buckets of loans do not add up to their total"
    for table, value in (("inflation_losses", "delta_v"), ("maturity_gap", "maturity_gap")):
        banks, groups = (at(small, table, "2019-09-30", basis) for basis in ("call_bank", "call_group"))
        assert banks.index[banks[value].isna()].tolist() == [31]
        assert groups.index[groups[value].isna()].tolist() == [30]
        assert banks.status[31] == groups.status[30] == reason
    issues = small.issues("inflation_losses")
    assert issues[issues.message.str.contains(reason)].subject.str.contains("31").tolist() == [True]


def test_negative_capital_gives_a_loss_but_no_ratio(small):
    row = at(small, "inflation_losses", "2019-03-31").loc[41]
    assert row.delta_v < 0
    assert np.isnan(row.delta_v_to_tier1)
    assert row.status == "Tier 1 capital is not positive"


def test_marked_equity_and_the_cover_of_insured_deposits(small):
    opening = at(small, "rate_scenarios", "2019-03-31", where="scenario = 'today'").loc[11]
    assert (opening.delta_v, opening.prepayment_effect) == (0, 0)
    assert (opening.marked_equity, opening.insured_cushion) == pytest.approx((90, 990 - 150 - 500))
    assert opening.covers_insured
    later = at(small, "rate_scenarios", "2019-06-30", where="rssd_id = 11").set_index("scenario")
    assert later.loans_gain["today"] < 0 < later.liabilities_gain["today"]
    assert later.marked_equity.sort_values().index.tolist() == ["up_300", "steeper", "base", "today", "down_100"]
    assert (later.prepayment_effect.drop("today") < 0).all()
    assert later.delta_v["base"] == pytest.approx(at(small, "inflation_losses", "2019-06-30").delta_v[11])


def test_reported_fair_values_do_not_move_the_backtests_model(small):
    rows = small.query("FROM securities_backtest WHERE report_date = '2019-09-30'").set_index("rssd_id")
    assert rows.modelled_gain[21] == pytest.approx(rows.modelled_gain[11])
    assert rows.reported_gain[[11, 21]].tolist() == [-10, -80]
    # Rates rose by a point on 200 with a duration near 8.5 and 100 with one near 4.5.
    assert -24 < rows.modelled_gain[11] < -18
    # Bank 60 missed the quarter in which they rose.
    assert rows.modelled_gain[60] == pytest.approx(rows.modelled_gain[11])


def test_a_wider_mortgage_spread_lowers_mortgages_and_mbs_alone(small, project, tmp_path):
    shutil.copytree(small.data, tmp_path / "data")
    rates = "observation_date,MORTGAGE30US\n2019-03-28,3.8\n2019-06-27,4.8\n2019-09-26,6.8\n2019-12-26,6.8\n"
    (tmp_path / "data" / "rates" / "MORTGAGE30US.csv").write_text(rates)
    sql = (
        "FROM payment_streams WHERE rssd_id = 11 AND report_date = '2019-09-30' AND principal > 0 ORDER BY claim_class"
    )
    usual, wider = (
        each.query(sql).set_index("claim_class").present_value for each in (small, project(tmp_path / "data"))
    )
    assert wider.index[wider < 0.98 * usual].tolist() == ["mortgages", "passthroughs"]
    assert wider.drop(["mortgages", "passthroughs"]).equals(usual.drop(["mortgages", "passthroughs"]))


def test_a_ledger_that_opens_without_past_rates_says_so(small):
    cautions = at(small, "rate_scenarios", "2019-03-31", where="scenario = 'today'").caution
    assert "at par" in cautions[11]


def test_the_sample_adds_acquired_banks_once_and_drops_small_and_broken_holders(small):
    sample = small.query("FROM inflation_sample WHERE report_date = '2019-03-31'").set_index("rssd_id")
    assert sample.total_assets.to_dict() == {10: 3000, 20: 62000, 21: 1000, 30: 2000, 41: 1000}
    assert sample.loc[20, ["size_class", "derivative_use", "member_banks"]].tolist() == ["large", "heavy", 3]
    banks = at(small, "inflation_losses", "2019-03-31")
    assert sample.delta_v_to_tier1[20] == pytest.approx(banks.delta_v[[20, 50, 51]].sum() / 6200)

    exhibit = small.query("FROM inflation_exhibits WHERE report_date = '2019-03-31' AND split = 'all'").iloc[0]
    valued = sample.drop(41)
    assert (exhibit.holder_count, exhibit.valued_count) == (5, 4)
    assert exhibit.delta_v_to_tier1 == pytest.approx(np.average(valued.delta_v_to_tier1, weights=valued.total_assets))
    assert exhibit.share_severe == (valued.delta_v_to_tier1 < -0.2).mean() == 0.75


def test_settings_reach_the_results(small, project):
    chosen = {
        "method": "buckets",
        "deposit_maturity": 2,
        "securities_scope": "government",
        "uninsured_run": 1,
        "sample_end": "2019-03-31",
        "scenarios": {"long_end": {"maturities": [5, 6], "shocks": [0, 0.2]}},
    }
    other = project(small.data, inflation=chosen)
    usual, row = (at(each, "inflation_losses", "2019-03-31").loc[11] for each in (small, other))
    assert (row.method, usual.deposits_delta_v) == ("buckets", 0)
    assert row.deposits_delta_v == pytest.approx(7 * row.time_deposits_delta_v)
    assert row.securities_delta_v == pytest.approx(usual.securities_delta_v / 4, rel=0.02)
    shocked = at(other, "rate_scenarios", "2019-06-30", where="scenario = 'long_end'").loc[11]
    assert (shocked.liabilities_delta_v, shocked.loans_gain) == pytest.approx((0, 0), abs=1e-6)
    assert shocked.insured_cushion == pytest.approx(shocked.marked_assets - 800)
    assert sorted(other.table("inflation_sample").rssd_id) == [10, 20, 21, 30, 41, 50, 51, 60]
    frozen = other.query("SELECT modelled_gain FROM securities_backtest WHERE rssd_id = 11 ORDER BY report_date")
    assert frozen.modelled_gain[1] == frozen.modelled_gain[3] < -15


def test_without_rates_there_is_a_maturity_gap_and_a_reason(invented, project, tmp_path):
    shutil.copytree(invented / "call", tmp_path / "call")
    bare = project(tmp_path)
    assert at(bare, "maturity_gap", "2019-03-31").maturity_gap.notna().all()
    assert set(at(bare, "inflation_losses", "2019-03-31").status) == {"no yield curve"}
    assert set(bare.table("securities_backtest").status) == {"no yield curve"}
    assert bare.table("inflation_exhibits").delta_v_to_tier1.isna().all()


def test_an_extract_without_liabilities_or_totals_values_its_assets_and_says_so(invented, project, tmp_path):
    shutil.copytree(invented, tmp_path / "data")
    extract = tmp_path / "data" / "call" / "extract.csv"
    pd.read_csv(extract).filter(regex="RSSD|2170|RCONA5[4-7]").to_csv(extract, index=False)
    partial = project(tmp_path / "data")
    row = at(partial, "inflation_losses", "2019-03-31").loc[11]
    assert row.loans_delta_v < 0
    assert np.isnan(row.delta_v)
    assert row.status.endswith("not reported")
    assert partial.issues("inflation_losses").message.str.contains("used unchecked").sum() == 2
    sizes = partial.query("FROM securities_backtest WHERE rssd_id = 51 ORDER BY report_date")
    assert sizes[["principal", "sized_by"]].to_numpy().tolist() == [[300, "buckets"], [300, "carried"]]


def test_an_empty_folder_gives_empty_tables(project, tmp_path):
    empty = project(tmp_path)
    assert all(empty.table(name).empty for name in TABLES)


@pytest.mark.parametrize(
    "values",
    [
        {"shock": 1},
        {"scenarios": {"base": {"shocks": [0.01]}}},
        {"scenarios": {"percent": {"shocks": [2]}}},
        {"scenarios": {"uneven": {"shocks": [0.01, 0.02]}}},
        {"prepayment": {"level": 0.05}},
    ],
)
def test_impossible_settings_are_refused(values):
    with pytest.raises(InputError, match="inflation"):
        parse_settings({"inflation": values}, "settings.toml")
