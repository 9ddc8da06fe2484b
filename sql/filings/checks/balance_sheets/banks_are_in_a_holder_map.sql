-- Warns: Every bank is listed in some source of holders.
SELECT
    'call_group ' || report_date AS subject,
    'banks in no structure file count as groups of their own, so their holders'' groups are too small: ' || count(*)
        || ', the largest being ' || array_to_string(arg_max(coalesce(name, rssd_id::VARCHAR), total_assets, 3), '; ') AS message
FROM holders
JOIN balance_sheets USING (rssd_id, report_date)
WHERE basis = 'call_bank' AND link_date IS NULL AND total_assets IS NOT NULL
GROUP BY report_date
