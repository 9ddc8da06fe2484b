import numpy as np
import pandas as pd
import pytest

SHEETS = pd.DataFrame(
    {
        "basis": "y9c",
        "rssd_id": range(1, 8),
        "report_date": "2022-12-31",
        "total_assets": [60_000.0] * 6 + [1_000.0],
        "tier1_capital": [2_400.0, 6_000, 6_000, 6_000, 7_000, -10, 100],
        "unrealized_securities_gain": [-2_400.0, -600, -600, 0, np.nan, -50, -10],
        "is_top_tier": True,
        "status": "ok",
    }
)
CSI = """
    basis, rssd_id, report_date, leverage, creditworthiness, csi, distressed_csi, zone, status
    y9c, 1, 2022-12-31, 0.1, 0.001, 1, 1, red, ok
    y9c, 2, 2022-12-31, 0.1, 0.02, 99, 99, green, ok
    y9c, 3, 2022-12-31, 0.1, 0.01, 99, 99, green, ok
    y9c, 4, 2022-12-31, 0.1, 0.005, 99, 99, green, ok
    y9c, 5, 2022-12-31, 0.1, 0, , , green, no bad loans"""
SRISK = "ticker, date, rssd_id, srisk\nONE, 2023-01-31, 1, -600\nONE, 2023-02-28, 1, 600\nTWO, 2022-11-30, 2, 600"


@pytest.fixture
def cards(alone):
    project = alone("scorecard_inputs scorecard", balance_sheets=SHEETS, csi=CSI, srisk=SRISK)
    return project.table("scorecard").set_index("rssd_id")


def test_flags_percentiles_and_timing(cards):
    assert cards["flags"][1] == (
        "Tier 1 capital is only 4.0% of assets; unrealized securities losses are 100% of Tier 1 capital"
    )
    assert list(cards.flags_raised) == [2, 1, 0, 0, 0, 1, 0]
    assert list(cards.size_class[[1, 7]]) == ["over $50bn", "$1bn to $10bn"]
    # Ties share a percentile, no bad loans is the safest, and too few peers give none.
    assert list(cards.tier1_to_assets_percentile[:6]) == [0.8, 0.2, 0.2, 0.2, 0, 1]
    assert list(cards.current_csi_percentile[:5]) == [0.25, 1, 0.75, 0.5, 0]
    assert cards.unrealized_gain_to_tier1_percentile.isna().all()
    assert cards.flag_securities[[5, 6]].isna().all()
    # Neither the later reference date behind table csi nor February's price enters, and November's is too old.
    assert list(cards.distressed_csi[:2]) == pytest.approx([20, 1])
    assert (cards.srisk_to_assets[1], pd.isna(cards.srisk_to_assets[2])) == (-0.01, True)


@pytest.mark.parametrize(("list_ends", "failed"), [("2024-06-01", [True, False]), ("2023-06-01", [None, None])])
def test_outcomes_follow_the_last_card_known_before_the_episode(alone, list_ends, failed):
    cards = """
        basis, rssd_id, report_date, known_on, holder_map_date, flag_securities, flag_inflation, status
        y9c, 1, 2022-09-30, 2022-11-14, , false, false, ok
        y9c, 1, 2022-12-31, 2023-02-14, , true, false, ok
        y9c, 1, 2023-03-31, 2023-05-15, , false, false, ok
        y9c, 2, 2022-12-31, 2023-02-14, 2024-03-31, false, true, ok
        y9c, 3, 2022-12-31, 2023-02-14, , true, true, ok"""
    rows = alone(
        "scorecard_outcomes study_windows",
        scorecard=cards,
        balance_sheets=pd.concat(
            [SHEETS, SHEETS.assign(report_date="2022-09-30"), SHEETS.assign(report_date="2023-03-31")]
        ),
        holder_maps="rssd_id, as_of, fdic_cert, holder_rssd_id\n10, 2019-06-30, 100, 1\n30, 2019-06-30, 300, 3",
        bank_failures=f"fdic_cert, date\n100, 2023-03-10\n300, 2023-02-20\n999, {list_ends}",
        window_returns="""
            purpose, study, ticker, rssd_id, end_date, last_price_date, log_return
            scorecard, march_2023, ONE, 1, 2023-03-31, 2023-03-10, -1
            scorecard, march_2023, TWO, 2, 2023-03-31, 2023-03-31, 0""",
    ).table("scorecard_outcomes")
    assert list(rows.flag_any) == [True, False]
    assert list(rows.stock_return) == pytest.approx([np.exp(-1) - 1, 0])
    assert [None if pd.isna(value) else value for value in rows.failed] == failed


def test_foreign_deposits_are_uninsured_and_a_holder_shows_only_banks_that_are_most_of_it(alone):
    sheets = """
        basis, rssd_id, report_date, total_assets, deposits, uninsured_deposits, foreign_deposits, status
        y9c, 1, 2022-12-31, 150, 120, , , ok
        call_group, 1, 2022-12-31, 140, 100, 28, 64, ok
        y9c, 2, 2022-12-31, 149, 2, , , ok
        call_group, 2, 2022-12-31, 3, 2, 1, 0, ok"""
    losses = """
        basis, rssd_id, report_date, delta_v_to_tier1
        call_group, 1, 2022-12-31, -0.1
        call_group, 2, 2022-12-31, -0.3"""
    rows = alone("scorecard", balance_sheets=sheets, inflation_losses=losses).table("scorecard")
    assert rows.basis.tolist() == ["call_group", "call_group", "y9c", "y9c"]
    assert rows.uninsured_share.tolist() == pytest.approx([0.92, 0.5, 0.92, np.nan], nan_ok=True)
    assert rows.delta_v_to_tier1.tolist() == pytest.approx([-0.1, -0.3, -0.1, np.nan], nan_ok=True)
