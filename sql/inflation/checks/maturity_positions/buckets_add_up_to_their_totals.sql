-- Warns: Each bank's maturity buckets add up to the totals it reports, and none is negative.
SELECT
    concat_ws(' ', arg_max(sheet.name, sheet.report_date), '(' || held.rssd_id || ')') AS subject,
    'no inflation loss or maturity gap ' || when_found(held.report_date) || ': ' || held.status AS message
FROM maturity_positions AS held
JOIN balance_sheets AS sheet
    ON sheet.basis = 'call_bank' AND sheet.rssd_id = held.rssd_id AND sheet.report_date = held.report_date
WHERE held.status LIKE '% do not add up %' OR held.status LIKE '% is negative'
GROUP BY held.rssd_id, held.status
