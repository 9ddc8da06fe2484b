-- Caution: Other commitments offset a quarter or more of the change, by 1% of assets or more. Or loans did not move by half as
--  much as a change of 5% of assets or more; above $10bn, as a fall of 2% or more.
SELECT
    lines.basis, lines.rssd_id, lines.report_date,
    CASE
        WHEN commitments_moved >= greatest(abs(gross_drawdown) / 4, 0.01)
            THEN 'other commitments moved the opposite way, so part of this may be a move between items'
        WHEN (abs(gross_drawdown) >= 0.05 OR (gross_drawdown >= 0.02 AND sheet.total_assets >= 10000)) AND loan_growth / gross_drawdown < 0.5
            THEN 'loans did not move with the commitments, so lines were probably cut or added rather than drawn or repaid'
    END AS caution
FROM credit_line_drawdowns AS lines
JOIN balance_sheets AS sheet ON sheet.basis = lines.basis AND sheet.rssd_id = lines.rssd_id AND sheet.report_date = lines.report_date
WHERE gross_drawdown <> 0
