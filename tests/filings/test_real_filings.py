import numpy as np
import pytest

TICKERS = ["JPM", "BAC", "WFC", "C", "USB", "PNC", "MTB", "FITB", "KEY", "CFG"]


def of_the_ten(real, table, column, basis, day):
    sql = f"SELECT ticker, {column} FROM {table} JOIN firms USING (rssd_id) WHERE basis = ? AND report_date = ?"
    return real.query(sql, basis, day).set_index("ticker")[column][TICKERS].to_numpy()


def test_liquidity_risk_matches_an_independent_calculation(real):
    # From a separate implementation of the paper's formula, run on the same Y-9C files.
    expected = [0.2427, 0.2465, 0.2696, 0.3698, 0.4525, 0.4291, 0.2056, 0.4455, 0.4806, 0.4676]
    np.testing.assert_allclose(
        of_the_ten(real, "liquidity_risk", "liquidity_risk", "y9c", "2019-09-30"), expected, atol=0.001
    )


def test_unused_ci_commitments_match_an_independent_calculation(real):
    # Item J457 summed by a separate implementation. The paper's own table has the same figures for six of the ten.
    expected = [273_078, 310_611, 198_322, 190_100, 96_020, 84_238, 9_260, 39_328, 33_070, 33_682]
    found = of_the_ten(real, "balance_sheets", "unused_ci_commitments", "call_group", "2019-12-31")
    assert found.round().tolist() == expected


def test_system_commitments_fall_in_the_first_quarter_of_2020(real):
    totals = real.query(
        "SELECT unused_ci_commitments FROM system_totals WHERE basis = 'call_bank'"
        " AND report_date IN ('2019-12-31', '2020-03-31') ORDER BY report_date"
    )
    assert totals.unused_ci_commitments.round().tolist() == [2_130_186, 1_860_614]


@pytest.mark.parametrize("day", ["2014-12-31", "2019-12-31"])
def test_banks_agree_with_the_fdics_own_figures(real, day):
    agrees = ", ".join(
        f"avg(coalesce(abs(ours.{line} - fdic.{line}) <= 0.005 * abs(fdic.{line}), false)::INT) AS {line}"
        for line in ("total_assets", "gross_loans", "nonperforming_loans")
    )
    result = real.query(
        f"""SELECT count(*) AS banks, {agrees}
        FROM balance_sheets AS ours
        JOIN filers USING (rssd_id, report_date)
        JOIN fdic_financials AS fdic USING (fdic_cert, report_date)
        WHERE ours.basis = 'call_bank' AND report_date = ?""",
        day,
    ).iloc[0]
    assert result.banks > 5000
    assert (result.drop("banks") >= 0.99).all(), result


def test_system_csi_inputs_match_an_independent_calculation(real):
    # The expected ratios are sums of the FDIC's totals by a separate implementation, and round to the paper's table 2.
    rows = real.query(
        "FROM csi_system WHERE month(report_date) = 12 AND year(report_date) BETWEEN 2005 AND 2008 ORDER BY 1"
    )
    np.testing.assert_allclose(rows.creditworthiness, [0.0074, 0.0079, 0.0142, 0.0296], atol=0.0005)
    np.testing.assert_allclose(rows.leverage, [0.1027, 0.1050, 0.1031, 0.0926], atol=0.0005)
    assert str(real.table("csi_system").report_date.min().date()) == "1998-03-31"
