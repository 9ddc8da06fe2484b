SELECT measure, basis, date, banks, usual_banks FROM coverage WHERE NOT is_complete ORDER BY ALL
