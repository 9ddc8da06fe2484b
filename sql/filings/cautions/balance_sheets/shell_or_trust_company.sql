-- Caution: Equity is over half of assets.
SELECT
    basis, rssd_id, report_date,
    'equity is over half of assets, as at a trust company or a shell, which these measures are not made for' AS caution
FROM balance_sheets
WHERE status = 'ok' AND equity > total_assets / 2
