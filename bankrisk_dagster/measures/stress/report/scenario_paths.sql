SELECT scenario, date, unemployment, house_prices, cre_prices FROM scenario_paths WHERE NOT is_history ORDER BY scenario, date
