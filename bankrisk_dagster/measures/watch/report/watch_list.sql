SELECT report_date AS date, bank, total_assets, credit_reason, run_reason, market_reason, deterioration_reason, concentration_reason,
    is_new, change, failed_on, caution
FROM watch_list
ORDER BY date DESC, total_assets DESC, bank
