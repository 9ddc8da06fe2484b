SELECT
    own.* EXCLUDE (rssd_id, report_date, name, source, preferred_stock, allowance, revenue, net_chargeoffs), report_date AS date, chunk
FROM stress_positions AS own JOIN chosen_quarters USING (report_date) LEFT JOIN all_banks USING (bank)
-- A bank without a holder repeats as a group, which takes no room next to it.
ORDER BY date, family, bank, basis
