-- Caution: The bank loses money before any loan losses, and the projection takes that to go on.
SELECT
    scenario, basis, bank, report_date,
    'it loses money before any loan losses, which is taken to go on with no new capital' AS caution
FROM projected_capital
WHERE revenue < 0 AND status = 'ok'
