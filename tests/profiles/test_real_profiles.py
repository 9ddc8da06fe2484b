"""Ratios against the FDIC's own, and banks whose story is known."""

import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster import Results

_CAPITAL = "(rbct1j + rbct2)"
ALL_BANK_KEYS = {
    "equity_to_assets": "eq / asset",
    "leverage_ratio": "rbct1j / avassetj",
    "tier1_ratio": "rbct1j / rwajt",
    "total_capital_ratio": f"{_CAPITAL} / rwajt",
    "noncurrent_ratio": "nclnlsr / 100",
    "nonperforming_asset_ratio": "(nclnls + ore) / asset",
    "net_chargeoff_ratio": "ntlnlsr / 100",
    "allowance_to_loans": "lnatres / lnlsgr",
    "allowance_to_noncurrent": "lnatres / nclnls",
    "roa": "2 * netinc / asset5",
    "preprovision_roa": "2 * (nim + nonii - nonix) / asset5",
    "noninterest_income_share": "nonii / (nim + nonii)",
    "loans_to_deposits": "lnlsnet / dep",
    "loans_to_assets": "lnlsgr / asset",
    "construction_to_capital": f"lnrecons / {_CAPITAL}",
    "cre_to_capital": f"(lnrecons + lnremult + lnrenrot + lncomre) / {_CAPITAL}",
    "all_cre_to_capital": f"(lnrecons + lnremult + lnrenrot + lnrenrow) / {_CAPITAL}",
}
FIFTEEN_BANK_KEYS = {
    "roa": "ROA",
    "roe": "ROE",
    "net_interest_margin": "NIMY",
    "efficiency_ratio": "EEFFR",
    "cost_of_funds": "INTEXPY",
    "cet1_ratio": "RBCT1CER",
    "total_capital_ratio": "RBCRWAJ",
}
CITIBANK, JPMORGAN_CHASE, BEAL_USA = 7213, 628, 57833


def agrees(ours, theirs):
    return ((ours - theirs).abs() <= np.maximum(0.0005, 0.02 * theirs.abs()))[np.isfinite(theirs)]


def filed_ratios(real, first, last):
    return real.query(
        "FROM bank_ratios WHERE source = 'filing' AND report_date BETWEEN ?::DATE AND ?::DATE", first, last
    )


def test_each_ratio_with_a_key_for_all_banks_agrees_for_99_percent(real, validation_data):
    key = pd.read_csv(validation_data / "keys" / "sdi_key_20190630.csv.gz")
    both = filed_ratios(real, "2019-06-30", "2019-06-30").merge(key, left_on="fdic_cert", right_on="cert")
    shares = {name: agrees(both[name], both.eval(formula)).mean() for name, formula in ALL_BANK_KEYS.items()}
    assert len(both) > 5000 and min(shares.values()) >= 0.99, shares


def test_the_other_ratios_miss_the_fdics_only_at_three_known_banks(real, validation_data):
    key = pd.read_csv(validation_data / "keys" / "bankfind_ratios_15_banks.csv.gz", parse_dates=["REPDTE"])
    both = filed_ratios(real, "2019-01-01", "2023-12-31").merge(
        key, left_on=["fdic_cert", "report_date"], right_on=["CERT", "REPDTE"]
    )
    for name, field in FIFTEEN_BANK_KEYS.items():
        is_close = agrees(both[name], both[field].replace(0, np.nan) / 100)
        missed = set(both.CERT[is_close.index[~is_close]])
        assert len(is_close) > 250 and missed <= {CITIBANK, JPMORGAN_CHASE, BEAL_USA}, name


def test_deteriorating_banks_lose_money_three_times_as_often(real):
    record = real.query("FROM signal_record WHERE signal = 'Deterioration'").set_index("period")
    assert len(record) == 2 and (record.marked_loss_rate >= 3 * record.loss_rate).all()
    assert record.marked_share["since 2013"] < 0.05


def test_a_parent_that_sold_its_bank_was_not_bought(real):
    fates = real.query("FROM institutions WHERE kind = 'holder'").set_index("name")
    assert set(fates.fate[["BNP PARIBAS", "MITSUBISHI UFJ FINANCIAL GROUP, INC."]]) == {"sold its bank"}
    assert (fates.fate["SUNTRUST BANKS, INC."], fates.fate["ZIONS BANCORPORATION"]) == ("bought", "merged")
    assert not fates.last_report_date["ZIONS BANCORPORATION"] > fates.fate_date["ZIONS BANCORPORATION"]


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("Silicon Valley Bank", r"Silicon Valley Bank \(RSSD 802866\)\nFAILED on 2023-03-10"),
        ("US Bank", r"U.S. Bank National Association \(RSSD 504713\)\nCincinnati, OH"),
        ("First State Bank, Mendota", r"First State Bank \(RSSD 887340\)\nMendota, IL"),
    ],
)
def test_show_begins_with_who_the_bank_is(command, real_published, name, start):
    assert re.search(start, command("show", name, "--out", real_published))


def test_cre_of_known_lenders(real_published):
    banks = ["Valley National Bank", "Flagstar Bank, National Association", "EagleBank", "Bank OZK"]
    panel = Results(real_published).panel("cre_to_capital", banks=banks, start="2023-12-31", end="2023-12-31")
    assert sorted(panel.cre_to_capital) == pytest.approx([3.55, 3.86, 4.72, 4.79], abs=0.005)


def test_the_newest_data_has_fates_holders_and_slow_trouble(command, recent_published):
    def printed(*words):
        return command(*words, "--out", recent_published)

    assert "BOUGHT by CAPITAL ONE FINANCIAL CORPORATION on 2025-05-18" in printed("show", "Discover")
    hawaii = printed("show", "Bank of Hawaii")
    assert "whose stock BOH" in hawaii and re.search(r"LRMES +\d", hawaii) and "from the FDIC's totals" in hawaii
    entry = printed("watch", "--min-assets", 10_000).split("\nFLAGSTAR BANK")[1].split("\n\n")[0]
    assert "Deterioration" in entry and "Concentration" in entry
    fates = Results(recent_published).table("institutions").set_index("name").fate
    assert fates["BREMER FINANCIAL CORPORATION"] != "active"


def test_the_leverage_ratio_of_2014_is_the_one_that_banks_filed(real):
    """Its denominator had another code from 2012 to then."""
    with zipfile.ZipFile(real.data / "call" / "FFIEC CDR Call Bulk All Schedules 06302014.zip") as archive:
        filed = pd.read_csv(
            archive.open("FFIEC CDR Call Schedule RCRIA 06302014.txt"), sep="\t", skiprows=[1], index_col=0
        )
    filed = filed.RCON7204.dropna()
    sql = "SELECT rssd_id, leverage_ratio FROM bank_ratios WHERE basis = 'call_bank' AND report_date = '2014-06-30'"
    ours = real.query(sql).set_index("rssd_id").leverage_ratio.dropna()
    assert len(filed) > 6000 and ((ours.reindex(filed.index) - filed).abs() < 0.0001).mean() > 0.99


def test_a_certificate_that_changed_hands_leaves_its_history_with_the_bank_that_had_it(real):
    """In 2022 New York Community Bank took over Flagstar, and with it its name and its certificate."""
    for table in ("bank_ratios", "failure_risk"):
        rows = real.query(f"FROM {table} WHERE report_date = '2009-12-31' AND fdic_cert IN (16022, 32541)")
        assert dict(rows[["fdic_cert", "rssd_id"]].values) == {16022: 694904, 32541: 146672}


def test_a_lender_with_hardly_any_deposits_has_a_caution(recent):
    rows = recent.query("FROM bank_ratios WHERE name ILIKE 'John Deere Capital%' AND report_date = '2025-06-30'")
    assert len(rows) == 1 and rows.loans_to_deposits[0] > 100 and "ratios to deposits say little" in rows.caution[0]
