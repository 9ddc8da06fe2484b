import numpy as np
import pandas as pd
import pytest

# Powell and Vo (2020), table 2: creditworthiness, leverage and KM in percent, conditions, CSI and zone.
TABLE_2 = pd.DataFrame(
    [
        (2005, 0.70, 10.30, 0.013, 21.96, 31.37, "green"),
        (2006, 0.80, 10.50, 0.015, 19.03, 23.79, "green"),
        (2007, 1.40, 10.30, 0.050, 5.71, 4.08, "green"),
        (2008, 3.00, 9.30, 0.279, 1.02, 0.34, "red"),
        (2009, 4.96, 12.37, 0.052, 5.41, 1.09, "red"),
        (2010, 4.39, 12.74, 0.044, 6.43, 1.47, "orange"),
        (2011, 3.78, 12.23, 0.052, 5.46, 1.44, "orange"),
        (2012, 3.32, 11.96, 0.031, 9.17, 2.76, "green"),
        (2013, 2.45, 11.78, 0.026, 11.00, 4.49, "green"),
        (2014, 1.85, 11.66, 0.027, 10.47, 5.66, "green"),
        (2015, 1.47, 11.71, 0.039, 7.40, 5.02, "green"),
        (2016, 1.32, 11.59, 0.030, 9.57, 7.25, "green"),
        (2017, 1.13, 11.65, 0.024, 11.65, 10.34, "green"),
    ],
    columns=["year", "creditworthiness", "leverage", "conditions", "km", "csi", "zone"],
)
SHEETS = """
    basis,rssd_id,report_date,total_assets,equity,gross_loans,nonperforming_loans,nonaccrual_loans,status
    y9c,1,2008-12-31,1000,100,500,10,5,ok
    y9c,1,2017-12-31,1000,100,500,10,5,ok
    y9c,2,2008-12-31,1000,100,500,10,5,ok
    y9c,2,1999-12-31,1000,100,500,10,5,ok
    y9c,3,2008-12-31,1000,100,500,0,0,ok
    y9c,4,2008-12-31,1000,100,500,,,ok"""
CONDITIONS = """
    ticker,report_date,rssd_id,asset_value,conditions,is_bank
    ONE,2008-12-31,1,100,0.10,true
    ONE,2017-12-31,1,100,0.02,true
    NINE,2008-12-31,9,300,0.02,true
    NINE,2017-12-31,9,300,0.02,true
    INSURER,2008-12-31,,900,0.90,false"""


def papers_system(planted, **csi):
    days = TABLE_2.year.astype(str) + "-12-31"
    totals = {"total_assets": 100.0, "equity": TABLE_2.leverage, "gross_loans": 100.0}
    return planted(
        {"csi": csi},
        fdic_financials=pd.DataFrame(
            {"fdic_cert": 1, "report_date": days, **totals, "nonperforming_loans": TABLE_2.creditworthiness}
        ),
        system_conditions=pd.DataFrame({"report_date": days, "conditions": TABLE_2.conditions}),
    )


def test_system_csi_reproduces_the_papers_table_2(planted):
    rows = papers_system(planted).table("csi_system")
    # The table prints conditions to three decimals, which is all the error there is.
    rounding = 0.0005 / TABLE_2.conditions + 0.0005 / 0.024
    assert (abs(100 * rows.market_capital / TABLE_2.km - 1) <= rounding).all()
    assert (abs(rows.csi_at_reference_leverage / TABLE_2.csi - 1) <= rounding).all()
    assert rows.zone_at_reference_leverage.tolist() == TABLE_2.zone.tolist()
    assert rows.csi[3] == pytest.approx(9.30 / 3.00 * 0.024 / 0.279)


def test_distress_factors_from_history_are_near_the_papers(planted):
    factors = papers_system(planted, reference_date="2014-12-31").table("csi_distress_factors").set_index("method")
    past = TABLE_2[TABLE_2.year <= 2014]
    assert factors.creditworthiness_factor["history"] == pytest.approx(past.creditworthiness.quantile(0.9) / 1.85)
    assert factors.conditions_factor["history"] == pytest.approx(past.conditions.quantile(0.9) / 0.027)


def test_a_bank_uses_its_own_conditions_else_the_systems_else_none(planted):
    rows = planted(balance_sheets=SHEETS, quarter_conditions=CONDITIONS).table("csi")
    assert rows.conditions_source.tolist()[:4] == ["own", "own", "none", "system"]
    np.testing.assert_allclose(rows.csi[:4], [1.0, 5.0, 5.0, 2.5])
    np.testing.assert_allclose(rows.distressed_csi[:4], 1.0)
    assert rows.zone.fillna("").tolist() == ["red", "green", "green", "green", "green", ""]
    assert rows.status.tolist()[4:] == ["no bad loans", "loans not reported"]
    assert rows.csi[4:].isna().all()


def test_reference_date_and_bad_loans_are_settings(planted):
    settings = {"csi": {"reference_date": "2008-12-31", "bad_loans": "nonaccrual"}}
    rows = planted(settings, balance_sheets=SHEETS, quarter_conditions=CONDITIONS).table("csi")
    np.testing.assert_allclose(rows.csi[:2], [10.0, 50.0])


@pytest.mark.parametrize(
    ("settings", "bad_loans"),
    [({}, 10), ({"guaranteed_loans": "include"}, 50), ({"bad_loans": "nonaccrual"}, 7)],
)
def test_guaranteed_loans_are_left_out_of_a_banks_bad_loans_but_not_the_systems(filed, settings, bad_loans):
    lines = {"2170": 1000, "2948": 900, "3210": 100, "2122": 500, "1407": 40, "1403": 10}
    lines |= {"K040": 30, "K043": 7, "K041": 2, "K044": 1}
    project = filed(
        {(1, "2021-03-31"): {f"RCON{code}": 1000 * value for code, value in lines.items()}}, {"csi": settings}
    )
    assert set(project.table("csi").bad_loans) == {bad_loans}
    assert set(project.table("balance_sheets").nonperforming_loans) == {50}
    assert project.table("csi_system").creditworthiness.item() == 0.1


def test_unknown_guarantees_are_not_taken_for_none_in_silence(planted):
    row = planted(balance_sheets=SHEETS).table("csi").iloc[0]
    assert row.bad_loans == 10 and "does not give the government-guaranteed part" in row.caution
