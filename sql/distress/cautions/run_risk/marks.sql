-- Caution: The marks at today's curve in `rate_scenarios` have one.
SELECT basis, rssd_id, report_date, caution FROM rate_scenarios WHERE scenario = 'today'
