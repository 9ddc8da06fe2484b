-- Layer: core
WITH deposit_lines AS (
    SELECT
        rssd_id, report_date,
        sum(CASE concept WHEN 'deposits' THEN value ELSE -value END::DECIMAL(18, 6))::DOUBLE AS on_demand
    FROM concept_values
    WHERE basis = 'call_bank' AND concept IN ('deposits', 'foreign_deposits', 'time_deposits')
    GROUP BY rssd_id, report_date
    -- `deposits` is known without `foreign_deposits` only for a bank that has no foreign offices.
    HAVING count(*) FILTER (WHERE concept <> 'foreign_deposits') = 2
),
amounts AS (
    SELECT rssd_id, report_date, concept, value AS amount FROM concept_values WHERE basis = 'call_bank'
    UNION ALL
    -- Rounding in thousands leaves a bank that has only time deposits a little below zero.
    SELECT rssd_id, report_date, 'deposits_no_maturity', CASE WHEN on_demand BETWEEN -0.01 AND 0 THEN 0 ELSE on_demand END
    FROM deposit_lines
)
SELECT amounts.rssd_id, amounts.report_date, terms.claim_class, terms.bucket, amounts.concept, terms.term, amounts.amount
FROM amounts
JOIN bucket_terms AS terms ON terms.concept = amounts.concept
JOIN balance_sheets AS sheet
    ON sheet.basis = 'call_bank' AND sheet.status = 'ok'
    AND sheet.rssd_id = amounts.rssd_id AND sheet.report_date = amounts.report_date
