-- Caution: The ledger rests on under three years of rates, so loans start from par on a recent date.
WITH late_starts AS (
    SELECT rssd_id, report_date, rates_from
    FROM payment_streams
    WHERE claim_class = 'loans' AND report_date - rates_from < 3 * 365
),
affected AS (
    SELECT 'call_bank' AS basis, rssd_id, report_date, rates_from FROM late_starts
    UNION ALL
    SELECT 'call_group', holders.group_rssd_id, holders.report_date, late_starts.rates_from
    FROM late_starts
    JOIN holders ON holders.rssd_id = late_starts.rssd_id AND holders.report_date = late_starts.report_date
)
SELECT
    marks.basis, marks.rssd_id, marks.report_date, marks.scenario,
    format('loans are taken to be at par on {}, so the marks miss the rate moves before that day', affected.rates_from) AS caution
FROM rate_scenarios AS marks
JOIN affected ON affected.basis = marks.basis AND affected.rssd_id = marks.rssd_id AND affected.report_date = marks.report_date
