-- Warns: No filing is older than the item map.
SELECT
    basis AS subject,
    format('{:,} filings {} are not used: the item map starts in {}', count(*), when_found(report_date), (SELECT year(min(valid_from)) FROM item_map)) AS message
FROM balance_sheets
WHERE basis <> 'call_group' AND status = 'dated before the item map starts'
GROUP BY basis
