import pytest

DAY = "2019-12-31"
FDIC = f"fdic_cert,report_date,total_assets\n1,{DAY},100\n2,{DAY},200\n3,{DAY},330\n4,{DAY},400"
FILERS = "form,rssd_id,report_date,fdic_cert\n" + "\n".join(f"call,{10 * n},{DAY},{n}" for n in (1, 2, 3))
SHEETS = f"""
    basis,rssd_id,report_date,total_assets,member_banks,is_top_tier,status
    call_bank,10,{DAY},100.4,1,true,ok
    call_bank,20,{DAY},200,1,true,ok
    call_bank,30,{DAY},300,1,true,ok
    call_group,99,{DAY},600.4,3,true,ok
    y9c,99,{DAY},620,1,true,ok"""


def test_a_wrong_and_a_missing_bank_are_counted_named_and_warned_of(planted):
    project = planted(
        fdic_financials=FDIC,
        filers=FILERS,
        balance_sheets=SHEETS,
        holders=f"rssd_id,report_date,group_rssd_id\n10,{DAY},99",
        securities_backtest=f"rssd_id,report_date,total_assets,modelled_gain,reported_gain\n10,{DAY},100,-4.5,-5",
    )
    rows = project.table("reconciliation").set_index("comparison")
    fdic = rows.loc["call_against_fdic"]
    assert (fdic.banks, fdic.banks_agreeing, fdic.banks_missing, fdic.agrees) == (3, 2, 1, False)
    assert (fdic.total_gap, fdic.rank_correlation) == pytest.approx((600.4 / 630 - 1, 1))
    assert rows.agrees["banks_against_holder"] and rows.total_gap["model_against_reported"] == pytest.approx(-0.1)
    assert sorted(project.table("reconciliation_gaps").fdic_cert) == [3, 4]
    warned = project.issues("reconciliation").query("source == 'reconciliation'")
    assert warned.subject.tolist() == ["call_against_fdic total_assets"]
