SELECT report_date AS date, segment, valued_count, delta_v_to_tier1
FROM inflation_exhibits
WHERE split = 'size' AND delta_v_to_tier1 IS NOT NULL
ORDER BY date, segment
