-- Caution: Loans are under 5% of assets.
SELECT basis, bank, report_date, 'loans are under 5% of assets, so the ratios to loans say little' AS caution
FROM bank_ratios
WHERE loans_to_assets > 0 AND loans_to_assets < 0.05
