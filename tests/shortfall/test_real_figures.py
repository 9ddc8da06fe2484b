"""Figures on real data whose right value is known, and doubtful ones that must say so."""

import shutil

import pandas as pd
import pytest

# RSSD ids, as in the firm list and the filings.
WELLS_FARGO, BNY_MELLON, AMERIPRISE, NORTHERN_TRUST_BANK = 1120754, 3587146, 2433312, 210434


def test_distance_to_default_ranks_the_banks_that_failed_below_those_that_did_not(real):
    distance = real.table("merton_volatility").set_index(["date", "ticker"]).distance_to_default
    assert distance["2023-10-31"]["C"] == pytest.approx(2.8, abs=0.1)
    assert distance["2023-01-31"]["SIVB"] < distance["2023-01-31"]["C"]
    assert "SIVB" in distance["2023-02-28"].nsmallest(3).index
    assert distance["2008-08-29"]["LEH"] < 0


def test_guaranteed_loans_do_not_turn_wells_fargo_red(real):
    row = real.query("FROM csi WHERE basis = 'y9c' AND rssd_id = ? AND report_date = '2021-03-31'", WELLS_FARGO)
    assert row.distressed_csi.item() == pytest.approx(1.86, abs=0.01)


def test_a_firm_with_a_clear_beta_hardly_ever_gains_in_a_simulated_crash(real):
    rows = real.query("SELECT lrmes_simulated < 0 AS gains, caution FROM lrmes WHERE lrmes_beta > 0.25")
    assert rows.gains.mean() < 0.002 and rows.caution[rows.gains].notna().all()


def test_sold_and_newly_opened_banks_have_no_drawdown(real):
    rows = real.query("""
        SELECT gross_drawdown, net_drawdown
        FROM credit_line_drawdowns JOIN balance_sheets USING (basis, rssd_id, report_date)
        WHERE basis <> 'call_group' AND (name, report_date::VARCHAR) IN (
            ('MUFG AMERICAS HOLDINGS CORPORATION', '2022-12-31'), ('BNP PARIBAS USA, INC.', '2023-03-31'),
            ('AMERIPRISE BANK, FSB', '2019-06-30'))""")
    assert len(rows) == 3 and rows.isna().all(axis=None)


def test_the_scorecard_counts_afs_losses_once_and_leaves_out_a_holders_tiny_bank(real):
    cards = real.query("FROM scorecard WHERE basis = 'y9c'").set_index(["rssd_id", "report_date"])
    lines = real.query(
        "SELECT concept, value FROM filing_concepts WHERE rssd_id = ? AND report_date = '2023-09-30'", BNY_MELLON
    )
    filed = dict(lines.values)
    htm_only = (filed["htm_fair_value"] - filed["htm_cost"]) / filed["tier1_capital"]
    assert cards.unrealized_gain_to_tier1[BNY_MELLON, "2023-09-30"] == pytest.approx(htm_only)
    assert cards.delta_v_to_tier1[AMERIPRISE].isna().all() and cards.delta_v_to_tier1[WELLS_FARGO].notna().any()


def test_northern_trusts_foreign_deposits_are_uninsured(validation_data, project, tmp_path):
    shutil.copytree(validation_data / "formats" / "call-wide", tmp_path / "call", copy_function=shutil.copyfile)
    (tmp_path / "call").chmod(0o755)
    shutil.copyfile(next(validation_data.glob("more/call/*12312022.zip")), tmp_path / "call" / "12312022.zip")
    sql = "FROM scorecard WHERE basis = 'call_bank' AND rssd_id = ? AND report_date = '2022-12-31'"
    filed = project(tmp_path)
    sheet = filed.query(sql.replace("scorecard", "balance_sheets"), NORTHERN_TRUST_BANK).squeeze()
    assert sheet.uninsured_deposits / sheet.deposits < 0.35
    assert 0.9 < filed.query(sql, NORTHERN_TRUST_BANK).uninsured_share.item() < 0.95


def test_the_fall_in_the_systems_srisk_in_january_2020_is_firms_leaving(real):
    row = real.query("FROM srisk_system WHERE date = '2020-01-31'").squeeze()
    assert row.coverage_break and abs(row.srisk_same_firms_change) < 50_000 and "not comparable" in row.caution


@pytest.mark.parametrize(
    ("ticker", "day", "words"),
    [
        ("SYF", "2022-01-31", "a few days' returns"),
        ("STEL", "2022-12-30", "bought"),
        ("IBOC", "2022-12-30", "treasury"),
    ],
)
def test_doubtful_srisk_rows_say_so_wherever_they_are_shown(real, real_published, bankrisk, ticker, day, words):
    for table in ("srisk", "srisk_c", "cash_requirement"):
        assert words in real.query(f"FROM {table} WHERE ticker = ? AND date = ?", ticker, day).caution[0], table
    for command in (["show", ticker], ["explain", ticker, "srisk"]):
        assert words in bankrisk(*command, "--date", day, "--out", real_published).stdout


def test_few_srisk_rows_have_a_caution(real):
    rows = real.query("SELECT caution FROM srisk WHERE date >= '2019-01-01' AND srisk IS NOT NULL")
    assert 0 < rows.caution.notna().mean() < 0.1


def test_the_real_filings_reconcile(real):
    rows = real.query("FROM reconciliation WHERE comparison <> 'model_against_reported'")
    assert rows.comparison.nunique() == 4
    # The Y-9C's share counts are at fault there: NewtekOne's is in thousands, and FirstSun's is 5 million too high.
    gaps = rows[~rows.agrees].set_index("quantity")
    assert sorted(gaps.index) == ["common_shares", "total_capital_ratio"]
    # The files of 2014 have risk-weighted assets only for the largest banks, whose advanced ratio the FDIC may take.
    assert gaps.report_date["total_capital_ratio"].year == 2014 and gaps.banks["total_capital_ratio"] < 30


def test_freddie_macs_years_as_a_penny_stock_do_not_change_its_unit(real):
    assert real.table("given_units").empty
    debt = real.query("SELECT debt FROM market_inputs WHERE ticker = 'FMCC' AND date = '2007-03-30'").debt.item()
    assert debt == 819_202 - 27_642  # assets less equity at the end of 2006, as the file has them


def test_treasury_shares_are_suspected_only_where_the_cap_is_too_high(real, validation_data):
    listed = pd.read_csv(validation_data / "keys/market_caps_2022-12-30.csv").set_index("ticker").market_cap
    ours = real.query("FROM market_inputs WHERE date = '2022-12-30' AND caution LIKE '%treasury%'").set_index("ticker")
    assert "IBOC" in ours.index and (ours.market_cap / listed[ours.index] > 1.03).all()


def test_a_merger_of_a_holders_own_banks_is_no_purchase(real):
    targets = set(real.table("takeovers").target_name)
    assert "OPUS BANK" in targets and "WELLS FARGO BANK TEXAS, NATIONAL ASSOCIATION" not in targets
