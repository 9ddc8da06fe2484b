"""The SEC's real files against the real Y-9 files."""

import pandas as pd


def test_listed_banks_are_linked_and_agree_with_an_independent_list(real, planted, validation_data):
    tables = {name: real.table(name) for name in ("sec_tickers", "sec_filers", "holding_companies")}
    links = planted(**tables).table("firm_links")
    assert (links.method == "tax_id").sum() >= 270 and links.cik.is_unique and links.rssd_id.is_unique
    both = links.merge(pd.read_csv(validation_data / "us/firms.csv").dropna(subset="rssd_id"), on="ticker")
    assert len(both) > 150 and (both.rssd_id_x == both.rssd_id_y).mean() >= 0.98
    with_firm_list = real.table("firm_links").set_index("ticker")
    assert with_firm_list.cik[["JPM", "ZION"]].tolist() == [19617, 109380]  # from EDGAR's ticker list
    assert not {"TD", "HSBC", "RY", "JPM-PC"} & set(with_firm_list.index)


def test_real_slips_are_repaired_or_refused(real):
    reports = real.query("FROM sec_reports JOIN sec_tickers USING (cik) ORDER BY filed").groupby("ticker")
    # Amalgamated had about 30 million shares throughout, and Five Star 17 to 22 million.
    assert reports.get_group("AMAL").shares.between(29, 32).all()
    assert reports.get_group("FSBC")[["shares", "balance_sheet_shares"]].max().max() < 22
    assert reports.get_group("CBNA").shares.isna().all() and pd.isna(reports.get_group("PFSB").shares.iloc[0])
    assert reports.get_group("FVCB").total_liabilities.notna().all()
    assert "HSBC" not in reports.groups
    assert real.query("FROM sec_reports WHERE shares_date > filed OR shares <= 0").empty


def test_debt_and_market_cap_are_within_two_percent_of_the_y9cs(real):
    sql = "SELECT quantity, sum(banks) AS pairs, sum(banks_agreeing) AS agreeing FROM reconciliation"
    totals = real.query(f"{sql} WHERE comparison = 'sec_against_y9c' GROUP BY ALL").set_index("quantity")
    assert totals.pairs["debt"] >= 50 and totals.pairs["market_cap"] >= 15
    assert (totals.pairs == totals.agreeing)[["debt", "market_cap"]].all()
