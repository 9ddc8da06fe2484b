-- Layer: core
-- Years can pass without a failure. So the fit trusts the list up to the last filing, unless the filings show that it is stale:
-- after its end, a bank stopped filing with under 2% of capital, the level at which supervisors must close it.
WITH listed AS (
    SELECT min(date) AS listed_from, max(date) AS listed_to FROM bank_failures HAVING count(*) > 0
),
quarters AS (
    SELECT report_date, count(*) AS banks FROM fdic_financials GROUP BY report_date
),
-- Missing from a quarter that only early filers have reached is not gone.
last_full_quarter AS (
    SELECT max(now.report_date) AS report_date
    FROM quarters AS now
    ASOF LEFT JOIN quarters AS before ON before.report_date < now.report_date
    WHERE now.banks >= 0.9 * coalesce(before.banks, 0)
),
last_filings AS (
    SELECT
        fdic_cert, max(report_date) AS report_date,
        arg_max(coalesce(tier1_capital, equity) / nullif(total_assets, 0), report_date) AS capital_ratio
    FROM fdic_financials
    GROUP BY fdic_cert
),
unexplained AS (
    SELECT count(*) AS banks
    FROM last_filings AS bank
    ANTI JOIN bank_failures ON bank_failures.fdic_cert = bank.fdic_cert
    WHERE bank.capital_ratio < 0.02
        AND bank.report_date >= (SELECT listed_to FROM listed) - 92
        AND bank.report_date < (SELECT report_date FROM last_full_quarter)
)
SELECT
    listed_from, listed_to,
    CASE
        WHEN unexplained.banks > 0 THEN listed_to
        ELSE greatest(listed_to, (SELECT max(report_date) FROM quarters) + $filings__known_after_days::INT)
    END AS fitted_to
FROM listed, unexplained
