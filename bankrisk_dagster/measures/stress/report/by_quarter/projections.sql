SELECT report_date AS date, scenario, basis, bank, capital_fall, status, caution, chunk
FROM projected_capital JOIN chosen_quarters USING (report_date) LEFT JOIN all_banks USING (bank)
ORDER BY date, scenario, family, bank, basis
