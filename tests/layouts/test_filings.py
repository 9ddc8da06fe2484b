import pandas as pd
import pytest

from bankrisk_dagster.errors import InputError
from tests.layouts.conftest import FIGURES, KEY, clean_filings

HEAD = "RCON2170,RCON2948,RCON3210"


def messages(project, table):
    return "\n".join(project.issues(table).message)


@pytest.mark.parametrize(
    "content",
    [
        f"idrssd,{HEAD},period_of_report\n7,1000,900,100,30 Sep 2023",
        f"idrssd,rssd9999,wrdsreportdate,{HEAD}\n7,,2023-09-30,1000,900,100",
        f"Call Reports of 09/30/2023\nidrssd,{HEAD}\n7,1000,900,100",
        f"idrssd,date_pulled,rcfd9999,{HEAD}\n7,2024-03-31,20230930,1000,900,100",
    ],
)
def test_a_date_in_the_content_beats_one_in_the_name(folder, content):
    assert folder({"call/pulled_20231231.csv": content}).table("filers").report_date.tolist() == [
        pd.Timestamp("2023-09-30")
    ]


def test_quarters_without_a_date_column_are_not_taken_for_the_one_in_the_name(folder):
    with pytest.raises(InputError, match=r"line 3.*several quarters"):
        folder({"call/to_20231231.csv": f"idrssd,{HEAD}\n7,1000,900,100\n7,1100,990,110"}).table("filers")


def test_each_banks_latest_submission_wins_across_files(folder):
    head = f"rssd9001,rssd9999,rssdsubmissiondate,{HEAD}\n"
    files = {
        "call/a.csv": head + "7,20230930,11/2/2023 1:15 PM,1000,950,50\n8,20230930,10/30/2023,500,450,50",
        "call/b.csv": head + "7,20230930,02NOV2023:09:00:00,1000,900,100\n8,20230930,15JAN2024:08:00:00,500,480,20",
    }
    assert folder(files).query(FIGURES).equity.tolist() == [0.05, 0.02]


def test_an_item_with_two_values_in_one_submission_is_refused(folder):
    with pytest.raises(InputError, match="line 3: RCON2170 is given twice"):
        folder({"call/a.csv": "rssd,date,mdrm,value\n7,20230930,RCON2170,5\n7,20230930,RCON2170,6"}).table("filers")


def test_the_setting_that_a_warning_gives_mends_a_quarter_in_dollars(folder):
    filings = clean_filings(1).query("RSSD9001 > 9001")
    is_last, codes = filings["RSSD9999"] == "2023-12-31", filings.columns.drop(KEY)
    dollars = filings[is_last].assign(**{code: 1000 * filings[code] for code in codes})
    newcomer = dollars[:1].assign(RSSD9001=9009)
    files = {"call/early.csv": filings[~is_last], "call/late.csv": pd.concat([dollars, newcomer])}
    doubted = folder(files)
    found = doubted.query(FIGURES).set_index("report_date")
    assert found.total_assets["2023-12-31"].isna().all() and found.caution.isna().all()
    assert 'inputs.amount_unit = {"call/late.csv" = "ones"}' in messages(doubted, "unit_doubts")
    mended = folder(files, inputs={"amount_unit": {"call/late.csv": "ones"}}).query(FIGURES)
    pd.testing.assert_frame_equal(mended[:-1], folder({"call/all.csv": filings}).query(FIGURES), check_dtype=False)


def test_the_fdics_totals_tell_which_of_two_units_is_right(folder):
    files = {
        "call/a.csv": f"idrssd,cert,date,{HEAD}\n7,3,20230630,2150,2000,150\n7,3,20230930,2160400,2009300,151100",
        "fdic/totals.csv": "CERT,REPDTE,ASSET\n3,20230930,2160400",
    }
    found = folder(files).query(FIGURES)
    assert (
        found.status.tolist() == ["its unit seems not to be thousands of dollars", "ok"] and found.caution.isna().all()
    )


def test_counts_are_not_rescaled_with_amounts(folder):
    content = "RSSD9001,RSSD9999,BHCK2170,BHCK2948,BHCK3210,BHCK3459\n7,20230930,4900,4500,400,12000000"
    sheet = folder({"y9c/a.csv": content}, inputs={"amount_unit": {"y9c/*": "millions"}}).table("balance_sheets")
    assert (sheet.total_assets[0], sheet.common_shares[0]) == (4900, 12)


def test_a_zero_does_not_choose_between_two_sets_of_lines(folder):
    codes = "KX55 G300 G304 G307 G308 G311 G312 G315 G316 G319 G320 G323 K142 K145 K146 K149 K150 K153 K154 K157"
    row = {"RSSD9001": 7, "RSSD9999": 20230930, "BHCK2170": 9000, "BHCKKX52": 0, "BHCKG303": 640}
    filing = pd.DataFrame([row | {f"BHCK{code}": 0 for code in codes.split()}])
    found = folder({"y9c/a.csv": filing}).query("SELECT value FROM filing_concepts WHERE concept = 'mortgage_backed'")
    assert found.value.tolist() == [640]


@pytest.mark.parametrize(("is_restated", "is_on_record"), [(True, True), (True, False), (False, True)])
def test_a_sister_banks_earlier_quarters_are_not_this_quarters_income(folder, is_restated, is_on_record):
    head = f"RSSD9001,RSSD9999,{HEAD},RIAD4107\n"
    earlier = "".join(f"{bank},2023Q{q},80000,72000,8000,{1000 * q}\n" for bank in (7, 8) for q in (1, 2, 3))
    files = {"call/a.csv": f"{head}{earlier}7,2023Q4,160000,144000,16000,{8000 if is_restated else 5000}"}
    if is_on_record:
        files["structure/t.csv"] = "ID_RSSD_PREDECESSOR,ID_RSSD_SUCCESSOR,DT_TRANS,TRNSFM_CD\n8,7,20231001,1"
    (flow,) = (
        folder(files).query("FROM income_flows WHERE basis = 'call_bank' AND report_date = '2023-12-31'").itertuples()
    )
    assert flow.is_estimated != is_on_record
    assert flow.is_estimated or flow.quarter_flow == 2


def test_a_restart_inside_a_quarter_reaches_the_fdics_income_too(folder):
    head = f"RSSD9001,cert,RSSD9999,{HEAD},RIAD4107,RIAD9106\n"
    filed = {"2023Q2": (1840, ""), "2023Q3": (310, "2023-08-31"), "2023Q4": (1230, "08312023")}
    files = {
        "call/a.csv": head + "".join(f"7,3,{q},80000,72000,8000,{ytd},{day}\n" for q, (ytd, day) in filed.items()),
        "fdic/a.csv": "CERT,REPDTE,ASSET,NETINC\n"
        + "".join(f"3,{q},80000,{ytd / 10}\n" for q, (ytd, _) in filed.items()),
    }
    flows = folder(files).query("FROM income_flows WHERE basis <> 'call_group' ORDER BY basis, report_date")
    assert flows.quarter_flow.tolist() == pytest.approx([0.92] * 3 + [0.092] * 3)
    assert flows.year_to_date[3:].tolist() == pytest.approx([0.184, 0.276, 0.368])


def test_real_banks_that_were_bought_or_merged(real):
    rates = real.query("""
        SELECT deposit_rate FROM run_risk JOIN balance_sheets USING (basis, rssd_id, report_date)
        WHERE basis = 'call_bank' AND (name[:13], report_date::VARCHAR) IN (
            ('BBVA USA', '2021-06-30'), ('CENTRAL TRUST', '2021-12-31'), ('MUFG UNION BA', '2022-12-31')
        ) AND balance_sheets.total_assets > 10000 ORDER BY name""")
    # BBVA USA, Central Trust and MUFG Union paid 0.09%, 0.10% and 0.33% in the quarter before.
    assert rates.deposit_rate.tolist() == pytest.approx([0.001, 0.001, 0.0073], abs=1e-4)


def test_real_filings_keep_their_unit_and_zeros_that_fill_blanks_are_seen(real):
    assert real.table("unit_doubts").empty
    sql = "FROM filing_concepts WHERE rssd_id = 5218097 AND report_date = '2020-03-31' AND concept = 'mortgage_backed'"
    assert real.query(sql).value.tolist() == [406_436]


def test_a_title_may_give_the_unit(folder):
    content = f"In $ millions\nIDRSSD,RSSD9999,{HEAD}\n7,20191231,512.3,470.1,42.2"
    assert folder({"call/a.csv": content}).query(FIGURES).equity.tolist() == [42.2]
