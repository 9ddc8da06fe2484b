-- Caution: C&I and other commitments fell together since the quarter before, and loans did not follow.
WITH sheets AS (
    SELECT
        sheet.basis, sheet.rssd_id, sheet.report_date, sheet.total_assets, sheet.gross_loans, risk.unused_commitments AS lines,
        sheet.unused_ci_commitments AS ci_lines, risk.unused_commitments - sheet.unused_ci_commitments AS other_lines
    FROM liquidity_risk AS risk
    JOIN balance_sheets AS sheet ON sheet.basis = risk.basis AND sheet.rssd_id = risk.rssd_id AND sheet.report_date = risk.report_date
    WHERE risk.liquidity_risk IS NOT NULL
)
SELECT
    closing.basis, closing.rssd_id, closing.report_date,
    format(
        'liquidity risk is not comparable with the quarter before: unused commitments fell by {} of assets without becoming loans, as when lines are redefined or cut',
        in_percent((opening.lines - closing.lines) / opening.total_assets)
    ) AS caution
FROM sheets AS closing
JOIN sheets AS opening
    ON opening.basis = closing.basis AND opening.rssd_id = closing.rssd_id AND opening.report_date = quarter_before(closing.report_date)
WHERE lines_were_redefined(
    (opening.ci_lines - closing.ci_lines) / opening.total_assets, (opening.other_lines - closing.other_lines) / opening.total_assets,
    (closing.gross_loans - opening.gross_loans) / opening.total_assets, opening.total_assets
)
