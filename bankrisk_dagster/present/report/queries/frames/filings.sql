SELECT * EXCLUDE (is_top_tier)
FROM all_filings
QUALIFY rssd_id IN (SELECT rssd_id FROM all_banks WHERE has_history)
    OR date = max(date) OVER (PARTITION BY rssd_id, basis)
ORDER BY rssd_id, basis, date
