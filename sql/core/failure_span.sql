-- Years can pass without a failure, so the list is taken to be as recent as the last filing.
SELECT
    min(date) AS listed_from,
    greatest(max(date), (SELECT max(report_date) FROM fdic_financials) + $filings__known_after_days::INT) AS listed_to
FROM bank_failures
HAVING count(*) > 0
