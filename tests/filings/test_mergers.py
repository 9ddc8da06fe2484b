"""Mergers from the FDIC's history or from the filings alone, and lines that were redefined, on real files."""

import pandas as pd
import pytest

CAPITAL_ONE, WELLS_FARGO = 2277860, 1120754
DRAWDOWN = "FROM credit_line_drawdowns WHERE basis = 'y9c' AND rssd_id = ? AND report_date = ?"


@pytest.fixture
def without_records(project, recent, tmp_path):
    """The Y-9C filings of 2024-25 and two stocks, and no file of mergers or holders."""
    patterns = ["y9c/*202[45]*", "prices/sp500*", "prices/COF.*", "prices/JPM.*", "firms.csv"]
    for file in (file for pattern in patterns for file in recent.data.glob(pattern)):
        link = tmp_path / file.relative_to(recent.data)
        link.parent.mkdir(exist_ok=True)
        link.symlink_to(file)
    return project(tmp_path)


@pytest.mark.parametrize(
    ("folder", "words"),
    [("recent", "it bought DISCOVER BANK on 2025-05-18"), ("without_records", "DISCOVER FINANCIAL SERVICES in 2025Q2")],
)
def test_capital_ones_figures_name_its_purchase_of_discover(request, recent, folder, words):
    built = request.getfixturevalue(folder)
    cautions = built.query("SELECT date::VARCHAR AS day, caution FROM market_inputs WHERE ticker = 'COF'")
    cautions = cautions.set_index("day").caution
    assert words in cautions["2025-07-31"]
    assert cautions[["2025-03-31", "2025-08-29"]].isna().all()
    drawdown = built.query(DRAWDOWN, CAPITAL_ONE, "2025-06-30").iloc[0]
    assert drawdown.status == "merger in the quarter" and pd.isna(drawdown.net_drawdown)


def test_growth_of_a_custodian_is_no_purchase_and_a_holders_purchase_needs_no_record(recent):
    deals = recent.query("FROM takeovers JOIN listed_firms USING (rssd_id) WHERE deal_source = 'inferred'")
    assert not {"STT", "BK", "NTRS"} & set(deals.ticker)
    # First Busey bought the holder on 2025-03-01. The FDIC records only the banks' merger, in June.
    busey = recent.query("FROM takeovers JOIN listed_firms USING (rssd_id) WHERE ticker = 'BUSE' AND year(date) = 2025")
    assert busey[["target_name", "deal_source"]].values.tolist() == [["CROSSFIRST BANKSHARES, INC.", "inferred"]]


def test_a_merger_is_listed_once_though_both_sources_have_it(recent):
    deals = recent.query("FROM mergers WHERE year(date) = 2024 AND deal_source <> 'inferred'")
    assert set(deals.deal_source) == {"nic", "fdic"}
    assert not set(deals.query("deal_source == 'nic'").predecessor_rssd_id) & set(
        deals.query("deal_source == 'fdic'").predecessor_rssd_id
    )


def test_a_bank_that_merges_with_an_affiliate_has_its_holder(planted):
    built = planted(
        filers="form,rssd_id,fdic_cert,report_date\ncall,1,11,2024-03-31\ncall,2,12,2024-03-31\ncall,3,13,2024-03-31",
        holder_maps="rssd_id,as_of,holder_rssd_id\n1,2019-06-30,100",
        fdic_mergers="target_fdic_cert,buyer_fdic_cert,date,change_code\n12,11,2024-05-01,224\n13,11,2024-05-01,223",
    )
    assert built.table("holders").group_rssd_id.tolist() == [100, 100, 3]


def test_redefined_lines_are_no_drawdown_and_no_change_in_risk(recent):
    drawdown = recent.query(DRAWDOWN, WELLS_FARGO, "2024-12-31").iloc[0]
    assert drawdown.status == "commitments were redefined or cut" and pd.isna(drawdown.gross_drawdown)
    risks = recent.query("FROM liquidity_risk WHERE basis = 'y9c' AND rssd_id = ? AND caution IS NOT NULL", WELLS_FARGO)
    assert risks.report_date.astype(str).tolist() == ["2024-12-31"] and "not comparable" in risks.caution.item()
    addons = recent.query("FROM srisk_c WHERE ticker = 'RJF' AND date = '2025-05-30'")
    assert addons.caution.str.contains("went from 12,774 to 1,136 million").all() and len(addons) == 2
