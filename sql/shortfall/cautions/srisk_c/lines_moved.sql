-- Caution: In the filing's quarter, a fifth or more of C&I commitments, and 1% of assets or more, moved to or from other items.
SELECT
    firm.ticker, firm.date, firm.scenario,
    format(
        'its unused C&I commitments went from {:,.0f} to {:,.0f} million by {} as lines were reclassified, so the drawdown add-on is not comparable with earlier ones',
        opening.unused_ci_commitments, firm.unused_ci_commitments, firm.report_date
    ) AS caution
FROM srisk_c AS firm
JOIN credit_line_drawdowns AS lines ON lines.basis = firm.basis AND lines.rssd_id = firm.rssd_id AND lines.report_date = firm.report_date
JOIN balance_sheets AS opening
    ON opening.basis = firm.basis AND opening.rssd_id = firm.rssd_id AND opening.report_date = quarter_before(firm.report_date)
WHERE firm.srisk_c IS NOT NULL AND lines.status = 'commitments moved between items'
    AND lines.commitments_moved >= greatest(0.2 * opening.unused_ci_commitments / opening.total_assets, 0.01)
