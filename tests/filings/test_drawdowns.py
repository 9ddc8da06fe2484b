"""What is, and is not, a drawdown. Amounts are percent of opening assets."""

import pandas as pd
import pytest

MOVED, SOLD = "commitments moved between items", "loans or assets fell sharply, as when a business is sold"


@pytest.fixture
def quarter(planted):
    def run(assets=100, loans=50, ci_lines=20, other_lines=10, size=1_000.0, day="2023-06-30"):
        rows = pd.DataFrame(
            [(100, 50, 20, 10), (assets, loans, ci_lines, other_lines)],
            columns=["total_assets", "gross_loans", "unused_ci_commitments", "other"],
        ) * (size / 100)
        days = [pd.Timestamp(day) - pd.offsets.QuarterEnd(), pd.Timestamp(day)]
        rows = rows.assign(basis="call_bank", rssd_id=1, report_date=days, status="ok", deposits=0.7 * size)
        liquidity = rows[["basis", "rssd_id", "report_date"]].assign(
            unused_commitments=rows.other + rows.unused_ci_commitments
        )
        project = planted(balance_sheets=rows.drop(columns="other").assign(is_top_tier=True), liquidity_risk=liquidity)
        return project.table("credit_line_drawdowns").iloc[1], project

    return run


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({"assets": 32, "loans": 2, "ci_lines": 0}, SOLD),
        ({"loans": 35, "ci_lines": 15}, SOLD),
        ({"assets": 9000}, "assets more than doubled, as when a bank opens or buys another"),
        ({"ci_lines": 15, "other_lines": 15}, MOVED),
        ({"ci_lines": 25, "other_lines": 5}, MOVED),
        ({"ci_lines": 19, "other_lines": 11, "size": 500_000}, MOVED),
        ({"ci_lines": 19.6, "other_lines": 10.4, "loans": 51, "day": "2024-12-31"}, MOVED),
    ],
)
def test_sales_openings_and_reclassifications_are_no_drawdowns(quarter, change, status):
    row, project = quarter(**change)
    assert row.status == status and pd.isna(row.gross_drawdown) and pd.isna(row.net_drawdown)
    assert project.table("system_drawdowns").empty


@pytest.mark.parametrize(
    ("change", "caution"),
    [
        ({"assets": 110, "loans": 56}, None),
        ({"assets": 110, "loans": 57, "other_lines": 15}, "may be a move between items"),
        ({}, "probably cut or added"),
    ],
)
def test_a_fall_in_lines_stands_and_is_doubted_unless_loans_alone_explain_it(quarter, change, caution):
    row, _ = quarter(ci_lines=14, **change)
    assert (row.status, row.gross_drawdown) == ("ok", pytest.approx(0.06))
    assert caution in row.caution if caution else pd.isna(row.caution)
