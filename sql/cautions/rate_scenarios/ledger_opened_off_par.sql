-- Caution: The ledger opened at par within the last five years, on a date when all banks' securities were over 1% of their assets
--  from par. Loans then stood far from par too.
WITH late_starts AS (
    SELECT stream.rssd_id, stream.report_date, stream.ledger_start
    FROM payment_streams AS stream
    JOIN system_totals AS opening ON opening.basis = 'call_bank' AND opening.report_date = stream.ledger_start
    WHERE stream.claim_class = 'loans' AND stream.report_date - stream.ledger_start < 5 * 365
        AND abs(opening.unrealized_securities_gain) > 0.01 * opening.total_assets
),
affected AS (
    SELECT 'call_bank' AS basis, rssd_id, report_date, ledger_start FROM late_starts
    UNION ALL
    SELECT 'call_group', holders.group_rssd_id, holders.report_date, late_starts.ledger_start
    FROM late_starts
    JOIN holders ON holders.rssd_id = late_starts.rssd_id AND holders.report_date = late_starts.report_date
)
SELECT
    marks.basis, marks.rssd_id, marks.report_date, marks.scenario,
    format('loans are taken to be at par on {}, so the marks miss the rate moves before that day', affected.ledger_start) AS caution
FROM rate_scenarios AS marks
JOIN affected ON affected.basis = marks.basis AND affected.rssd_id = marks.rssd_id AND affected.report_date = marks.report_date
