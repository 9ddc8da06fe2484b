SELECT
    report_date AS date, csi, zone, leverage, creditworthiness, conditions, conditions_source, banks, listed_firms, caution,
    conditions_source AS stretch
FROM csi_system
ORDER BY date
