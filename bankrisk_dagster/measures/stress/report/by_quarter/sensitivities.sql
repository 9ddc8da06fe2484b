SELECT
    report_date AS date, rssd_id::VARCHAR AS bank, group_rssd_id::VARCHAR AS holder, basis_points, securities_change, loans_change,
    liabilities_change, chunk
FROM rate_sensitivities JOIN chosen_quarters USING (report_date) JOIN holders USING (rssd_id, report_date)
ORDER BY date, rssd_id, basis_points
