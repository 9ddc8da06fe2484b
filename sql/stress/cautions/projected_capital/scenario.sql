-- Caution: The scenario's rates were not known on the report date, or its path has no history of its own to start from.
SELECT own.scenario, own.basis, own.bank, own.report_date, rates.doubt AS caution
FROM projected_capital AS own
JOIN (SELECT DISTINCT scenario, report_date, doubt FROM scenario_rates) AS rates
    ON rates.scenario = own.scenario AND rates.report_date = own.report_date
WHERE rates.doubt IS NOT NULL AND own.status = 'ok'
