-- Warns: In each quarter, as many banks agree with the reference as do in sound data.
SELECT
    comparison || ' ' || quantity AS subject,
    format('as few as {} of banks agree with the reference {}; see table reconciliation', in_percent(min(share_agreeing)), when_found(report_date))
        AS message
FROM reconciliation
WHERE NOT agrees
GROUP BY comparison, quantity
