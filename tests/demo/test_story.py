"""The committed folder, read by the real pipeline, tells the story that the generator means it to."""

import numpy as np
import pandas as pd


def test_every_filing_reads_back_as_the_simulated_books(demo, world):
    filed = demo.query("FROM balance_sheets WHERE basis <> 'call_group' AND status = 'ok'")
    books = pd.concat(world.books, names=["rssd_id"]) / 1000
    expected = {
        "total_assets": "assets",
        "equity": "equity",
        "tier1_capital": "tier1",
        "gross_loans": "loans",
        "nonperforming_loans": "past_due + nonaccrual",
        "deposits": "domestic_deposits + foreign_deposits",
        "unrealized_securities_gain": "htm_fair_value + afs_fair_value - htm_cost - afs_cost",
    }
    books = books.loc[pd.MultiIndex.from_frame(filed[["rssd_id", "report_date"]])]
    assert filed["report_date"].nunique() == 72
    for column, formula in expected.items():
        np.testing.assert_allclose(filed[column], books.eval(formula), atol=0.005, err_msg=column)


def test_only_the_odd_filing_fails_to_balance(demo):
    odd = demo.query("SELECT DISTINCT name, report_date FROM balance_sheets WHERE status <> 'ok'")
    assert odd.to_numpy().tolist() == [["MUDFOG MUTUAL SAVINGS BANK", pd.Timestamp("2015-06-30")]]


def test_market_caps_are_the_simulated_ones_through_the_split_and_the_merger(demo, world):
    caps = demo.query("FROM market_inputs WHERE status = 'ok'").set_index(["ticker", "date"])
    truth = pd.concat(world.stocks, names=["ticker"])["market_cap"]
    error = (caps["market_cap"] / truth.reindex(caps.index) - 1).abs()
    assert set(error.index.get_level_values("ticker")) == set(world.stocks)
    assert caps.loc["CAMELOT", "split_factor"][["2016-12-30", "2017-12-29"]].tolist() == [3, 1]
    # Shares issued after the crisis, or for the merger, are known only with the next filing.
    tickers, dates = (error.index.get_level_values(level) for level in ("ticker", "date"))
    awaiting_filing = dates.year.isin([2009, 2010]) | ((tickers == "LILLIPUT") & (dates.year == 2016))
    assert error.notna().all()
    assert error[~awaiting_filing].max() < 0.005


def test_the_inputs_raise_no_warning_but_the_odd_filing(demo):
    demo.query("SELECT 1 FROM liquidity_risk, rates, bank_failures, transformations LIMIT 0")
    issues = demo.issues("market_inputs")
    steps = ["balance_sheets", "holders", "liquidity_risk", "market_inputs", "share_counts", "prices", "firms"]
    on_inputs = issues["step"].isin(steps) | issues["step"].str.startswith("load_")
    warned = issues[on_inputs & (issues["severity"] != "info")]
    assert warned["subject"].tolist() == ["MUDFOG MUTUAL SAVINGS BANK (91000024)"]


def test_buckets_add_up_to_their_totals(demo):
    values = demo.query("FROM concept_values WHERE basis = 'call_bank'")
    values = values.pivot(index=["rssd_id", "report_date"], columns="concept", values="value")
    totals = {
        "securities|passthroughs|other_mbs": values["htm_cost"] + values["afs_fair_value"],
        "mortgages": values["first_lien_mortgages"] - values["nonaccrual_first_lien"],
        "time_deposits": values["time_deposits"],
        "borrowings": values["other_borrowings"],
    }
    for classes, total in totals.items():
        buckets = values.filter(regex=rf"^({classes})_(\d|over)")
        np.testing.assert_allclose(buckets.sum(axis=1), total, atol=0.002, err_msg=classes)


def test_groups_and_the_nested_filer(demo):
    filers = demo.query("FROM balance_sheets WHERE report_date = '2023-12-31'")
    groups = filers.query("basis == 'call_group'")
    assert (groups["member_banks"] == 2).sum() == 3
    assert pd.cut(groups["total_assets"], [0, 10_000, 50_000, np.inf]).value_counts().min() >= 4
    assert filers.query("basis == 'y9c' and not is_top_tier")["name"].tolist() == ["STRELSAU HOLDINGS"]


def test_illiquid_banks_fall_most_in_2020_as_credit_lines_are_drawn(demo):
    crash = demo.query("""
        SELECT liquidity_risk, ln(after.return_index / before.return_index) AS fall
        FROM firms
        JOIN liquidity_risk AS risk ON risk.rssd_id = firms.rssd_id AND basis = 'y9c' AND report_date = '2019-12-31'
        JOIN prices AS before ON before.ticker = firms.ticker AND before.date = '2019-12-31'
        JOIN prices AS after ON after.ticker = firms.ticker AND after.date = '2020-03-23'
    """)
    assert crash["liquidity_risk"].corr(crash["fall"]) < -0.7
    drawn = demo.query("SELECT report_date, avg(gross_drawdown) AS mean FROM credit_line_drawdowns GROUP BY ALL")
    assert drawn.set_index("report_date")["mean"].idxmax() == pd.Timestamp("2020-03-31")


def test_rising_rates_cost_one_bank_its_capital_and_then_its_stock(demo):
    losses = demo.query("""
        SELECT name, -unrealized_securities_gain / tier1_capital AS loss
        FROM balance_sheets WHERE basis = 'y9c' AND report_date = '2022-12-31' ORDER BY loss DESC
    """)
    assert losses["name"][0] == "ICARUS FINANCIAL GROUP"
    assert 0.8 < losses["loss"][0] < 1.2
    assert losses["loss"][1] < 0.5
    price = demo.query("SELECT date, price FROM prices WHERE ticker = 'ICARUS'").set_index("date")["price"]
    assert price["2023-03-31"] < 0.4 * price["2023-02-28"]


def test_failures_follow_bad_loans(demo):
    quarters = demo.query("""
        SELECT sum(nonperforming_loans) / sum(gross_loans) AS bad_loans, (
            SELECT count(*) FROM bank_failures WHERE date_trunc('quarter', date) = date_trunc('quarter', report_date)
        ) AS failures
        FROM fdic_financials GROUP BY report_date
    """)
    assert quarters["bad_loans"].corr(quarters["failures"]) > 0.7


def test_all_zones_occur_in_the_crisis_and_in_the_latest_quarter(demo):
    zones = demo.query(
        "SELECT DISTINCT basis, report_date, zone FROM csi WHERE report_date IN ('2009-12-31', '2023-12-31')"
    )
    assert zones.groupby(["basis", "report_date"])["zone"].agg(set).tolist() == [{"red", "orange", "green"}] * 6


def test_srisk_has_both_signs_on_the_last_day(project, cut_demo):
    market = ["firms.csv", "prices/*", "market_caps/*", "balance_sheets/*", "sec/**/*.*"]
    data = cut_demo(*market, "y9c/*2023*", "call/*2023*")
    srisk = project(data, market={"start": "2024-03-01"}).table("srisk").set_index("ticker")
    assert min((srisk["srisk"] > 0).sum(), (srisk["srisk"] < 0).sum()) >= 4
    assert srisk.index[srisk["status"] != "ok"].tolist() == ["NEVERLAND"]
