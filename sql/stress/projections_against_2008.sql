-- Layer: studies
-- The same nine quarters as the scenario's. Provisions are annualized, so three quarters of September's had been made.
WITH years AS (
    SELECT
        bank, count(provision) = 4 AS is_whole, arg_min(gross_loans, report_date) AS loans,
        sum((provision * if(month(report_date) = 9, -0.75, 1))::DECIMAL(18, 6))
            - arg_max(allowance, report_date) + arg_min(allowance, report_date) AS loss
    FROM ratio_lines
    WHERE basis = 'call_bank' AND report_date IN ('2008-09-30', '2008-12-31', '2009-12-31', '2010-12-31')
    GROUP BY bank
)
SELECT
    own.bank, own.name, own.total_assets, own.loan_loss_rate, own.leverage_ratio_start, own.leverage_ratio_min,
    start.construction_loans / start.total_assets AS construction_to_assets,
    CASE WHEN years.is_whole THEN over_positive(years.loss, years.loans) END AS actual_loss_rate,
    CASE WHEN (SELECT max(date) FROM bank_failures) >= DATE '2011-01-01'
        THEN coalesce(start.fdic_cert IN (SELECT fdic_cert FROM bank_failures WHERE year(date) BETWEEN 2008 AND 2011), false)
    END AS failed
FROM projected_capital AS own
JOIN ratio_lines AS start ON start.basis = own.basis AND start.bank = own.bank AND start.report_date = own.report_date
LEFT JOIN years ON years.bank = own.bank
WHERE own.scenario = 'crisis_2008' AND own.basis = 'call_bank' AND own.report_date = DATE '2007-12-31' AND own.status = 'ok'
