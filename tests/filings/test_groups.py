import numpy as np
import pytest

Q3, Q4 = "2019-09-30", "2019-12-31"


def bank(assets, commitments=0, deposits=0, **more):
    lines = {"RCON2170": assets, "RCON2948": 0.9 * assets, "RCON3210": 0.1 * assets}
    return {**lines, "RCONJ457": commitments, "RCON2200": deposits, **more}


def holder(assets, tier=1):
    return {"BHCK2170": assets, "BHCK9802": tier}


def test_the_nearest_map_that_lists_a_bank_gives_its_holder(filed):
    maps = """
        rssd_id,as_of,holder_rssd_id
        1,2017-06-30,100
        1,2020-06-30,200
        2,2017-06-30,100
        3,2019-06-30,
        3,2024-03-01,100"""
    rows = filed({(n, Q4): bank(1000) for n in (1, 2, 3, 4)}, holder_maps=maps).table("holders")
    assert rows.group_rssd_id.tolist() == [200, 100, 3, 4]
    assert rows.link_date.dt.year.fillna(0).tolist() == [2020, 2017, 2019, 0]


def test_nic_chain_stops_at_the_highest_y9c_filer_and_survives_a_cycle(filed):
    links = """
        rssd_id,parent_rssd_id,start_date,end_date,equity_share
        1,10,2000-01-01,,1
        1,99,2000-01-01,,0.3
        10,20,2000-01-01,,1
        20,30,2000-01-01,,1
        2,40,2000-01-01,2019-10-31,1
        2,50,2019-11-01,,1
        3,60,2000-01-01,,1
        60,61,2000-01-01,,1
        61,60,2000-01-01,,1"""
    filings = {(n, Q4): bank(1000) for n in (1, 2, 3)} | {(10, Q4): holder(1000), (20, Q4): holder(1000)}
    groups = filed(filings, ownership=links).table("holders").group_rssd_id.tolist()
    assert groups[:2] == [20, 50]
    assert groups[2] in (60, 61)


def test_a_group_has_a_line_only_if_all_its_banks_do(filed):
    project = filed({(1, Q4): bank(1000, 30, RCON5597=500), (2, Q4): bank(3000, 50)}, holder_in_filing={1: 100, 2: 100})
    group = project.query("FROM balance_sheets WHERE basis = 'call_group'").iloc[0]
    assert (group.rssd_id, group.member_banks, group.total_assets, group.unused_ci_commitments) == (100, 2, 4, 0.08)
    assert np.isnan(group.uninsured_deposits)


def test_system_totals_count_a_nested_holder_once(filed):
    filings = {(1, Q4): holder(9000), (2, Q4): holder(4000, tier=2), (3, Q4): holder(2000, 3), (4, Q4): holder(500, 3)}
    totals = filed(filings, holder_in_filing={3: 1, 4: 777}).table("system_totals").iloc[0]
    assert (totals.filers, totals.total_assets) == (2, 9.5)


def test_an_unbalanced_filing_feeds_no_measure_and_spares_the_others(filed):
    loans = {"RCON2122": 50_000, "RCON1403": 1000, "RCON1407": 0}
    project = filed({(1, Q4): bank(100_000, **loans) | {"RCON3210": 30_000}, (2, Q4): bank(100_000, **loans)})
    rows = project.query("FROM csi WHERE basis = 'call_bank' ORDER BY rssd_id")
    assert rows.status.tolist() == ["assets differ from liabilities plus equity", "ok"]
    assert np.isnan(rows.csi[0]) and rows.csi[1] == 5
    assert "Bank 1 (1)" in project.issues("csi").subject.tolist()


def test_a_thin_quarter_is_reported(filed):
    filings = {(n, day): bank(1000) for n in range(1, 9) for day in ("2019-06-30", Q4)} | {(1, Q3): bank(1000)}
    issues = filed(filings).issues("balance_sheets")
    assert issues[issues.message.str.startswith("only 1 filers")].subject.tolist() == [f"call_bank {Q3}"]


def test_drawdowns_need_consecutive_quarters_the_same_banks_and_no_merger(filed):
    filings = {
        (1, Q3): bank(1000, 200, 500),
        (1, Q4): bank(1100, 150, 520),
        (2, "2019-06-30"): bank(1000),
        (2, Q4): bank(1000),
        (3, Q3): bank(1000, 10),
        (3, Q4): bank(2000, 90),
        (4, Q3): bank(1000, 80),
    }
    merger = "predecessor_rssd_id,successor_rssd_id,date,transformation_code\n4,3,2019-11-15,1"
    project = filed(filings, holder_in_filing={1: 100, 2: 100}, transformations=merger)
    rows = project.query("FROM credit_line_drawdowns WHERE report_date = ?", Q4).set_index(["basis", "rssd_id"])
    np.testing.assert_allclose(rows.loc[("call_bank", 1), ["gross_drawdown", "net_drawdown"]].tolist(), [0.05, 0.03])
    assert rows.status["call_bank", 2] == "no usable filing for the quarter before"
    assert rows.status["call_bank", 3] == "merger in the quarter"
    assert rows.status["call_group", 100] == "member banks changed"
    assert rows.gross_drawdown.count() == 1


def test_only_a_takeover_large_enough_to_matter_voids_a_drawdown(filed):
    growing = {(n, day): bank(assets) for n in (1, 3) for day, assets in ((Q3, 1000), (Q4, 1300))}
    filings = growing | {(2, Q3): bank(5), (4, Q3): bank(1000), (4, Q4): bank(1010)}
    filings |= {(100, Q3): holder(1000), (100, Q4): holder(1300)}
    deals = """
        predecessor_rssd_id,successor_rssd_id,date,transformation_code
        2,1,2019-11-15,1
        30,3,2020-01-01,1
        40,4,2019-11-15,1
        50,5,2019-11-15,50"""
    project = filed(filings, transformations=deals, holder_maps="rssd_id,as_of,holder_rssd_id\n5,2024-03-01,100")
    rows = project.query("FROM credit_line_drawdowns WHERE report_date = ? AND basis <> 'call_group'", Q4)
    assert sorted(rows.rssd_id[rows.status == "merger in the quarter"]) == [3, 100]


@pytest.mark.parametrize(("day", "opt_out", "counted"), [(Q4, 1, -30), (Q4, 0, -10), ("2016-12-31", 0, -18)])
def test_afs_losses_that_tier_1_bears_do_not_count_twice(filed, day, opt_out, counted):
    lines = {"RCON1754": 100, "RCON1771": 90, "RCON1772": 200, "RCON1773": 180, "RCOA8274": 100}
    filings = {(1, day): bank(1000, **lines, RCOAP838=opt_out), (2, day): bank(1000, **lines, RCOAP838=1)}
    cards = filed(filings, holder_in_filing={1: 100, 2: 100}).table("scorecard").set_index("rssd_id")
    np.testing.assert_allclose(cards.unrealized_gain_to_tier1[[1, 100]], [counted / 100, (counted - 30) / 200])


def test_a_group_that_lacks_a_bank_says_so_in_every_measure(filed):
    filings = {(1, Q4): bank(600, 0, 500), (100, Q4): holder(1000) | {"BHDM6631": 800}}
    filings[100, Q4] |= dict.fromkeys(["BHDM6636", "BHFN6631", "BHFN6636"])
    project = filed(filings, holder_in_filing={1: 100})
    for table in ("balance_sheets", "liquidity_risk", "csi", "inflation_losses", "scorecard"):
        rows = project.query(f"SELECT basis, caution FROM {table} WHERE caution IS NOT NULL")
        assert rows.values.tolist() == [
            ["call_group", "its banks hold only 62% of the holder's deposits, so the group may lack a bank"]
        ], table
