-- Caution: Inherited from each measure in the row, and named after it.
WITH by_filing AS (
    SELECT basis, rssd_id, report_date, 'liquidity risk' AS figure, caution FROM liquidity_risk WHERE caution IS NOT NULL
    UNION ALL
    SELECT basis, rssd_id, report_date, 'drawdown', caution FROM credit_line_drawdowns WHERE caution IS NOT NULL AND gross_drawdown IS NOT NULL
    UNION ALL
    SELECT basis, rssd_id, report_date, 'CSI', csi_doubt FROM scorecard_inputs WHERE csi_doubt IS NOT NULL
    UNION ALL
    SELECT basis, rssd_id, report_date, 'market measures', market_doubt FROM scorecard_inputs WHERE market_doubt IS NOT NULL
),
by_banks AS (
    SELECT basis, rssd_id, report_date, 'inflation loss' AS figure, caution FROM inflation_losses WHERE caution IS NOT NULL
    UNION ALL
    SELECT basis, rssd_id, report_date, 'maturity gap', caution FROM maturity_gap WHERE caution IS NOT NULL
),
found AS (
    SELECT basis, rssd_id, report_date, figure, caution FROM by_filing
    UNION ALL
    SELECT card.basis, card.rssd_id, card.report_date, by_banks.figure, by_banks.caution
    FROM scorecard AS card
    JOIN by_banks
        ON by_banks.basis = replace(card.basis, 'y9c', 'call_group') AND by_banks.rssd_id = card.rssd_id
        AND by_banks.report_date = card.report_date
    WHERE coalesce(card.delta_v_to_tier1, card.maturity_gap) IS NOT NULL
),
parts AS (
    SELECT basis, rssd_id, report_date, figure, unnest(split(caution, '; ')) AS part FROM found
)
SELECT parts.basis, parts.rssd_id, parts.report_date, parts.figure || ': ' || parts.part AS caution
FROM parts
JOIN balance_sheets AS sheet
    ON sheet.basis = parts.basis AND sheet.rssd_id = parts.rssd_id AND sheet.report_date = parts.report_date
-- The balance sheet's own cautions are inherited once.
WHERE NOT contains(coalesce(sheet.caution, ''), parts.part)
