-- Caution: Deposits are under 5% of assets.
SELECT basis, bank, report_date, 'deposits are under 5% of assets, so the ratios to deposits say little' AS caution
FROM ratio_lines
WHERE deposits > 0 AND deposits < 0.05 * total_assets
