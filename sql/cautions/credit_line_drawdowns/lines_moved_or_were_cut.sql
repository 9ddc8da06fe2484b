-- Caution: Other commitments offset a quarter or more of the change, by 1% of assets or more. Or the change is 5% of assets or
--  more, and loans did not move by half as much.
SELECT
    basis, rssd_id, report_date,
    CASE
        WHEN commitments_moved >= greatest(abs(gross_drawdown) / 4, 0.01)
            THEN 'other commitments moved the opposite way, so part of this may be a move between items'
        WHEN abs(gross_drawdown) >= 0.05 AND loan_growth / gross_drawdown < 0.5
            THEN 'loans did not move with the commitments, so lines were probably cut or added rather than drawn or repaid'
    END AS caution
FROM credit_line_drawdowns
WHERE gross_drawdown <> 0
