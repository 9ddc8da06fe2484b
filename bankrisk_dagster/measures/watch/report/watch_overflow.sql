SELECT report_date AS date, bank, round(total_assets, 3) AS total_assets, risks FROM watch_overflow ORDER BY date DESC, total_assets DESC, bank
