-- Warns: Each filing's assets equal its liabilities plus equity.
SELECT
    concat_ws(' ', name, '(' || rssd_id || ')') AS subject,
    basis || ' filing not used ' || when_found(report_date) || ': ' || status AS message
FROM balance_sheets
WHERE basis <> 'call_group' AND status NOT IN ('ok', 'dated before the item map starts', 'its unit seems not to be thousands of dollars')
GROUP BY basis, rssd_id, name, status
