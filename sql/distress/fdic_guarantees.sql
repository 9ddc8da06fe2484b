-- Layer: core
WITH late AS (
    SELECT basis, rssd_id, report_date, value FROM concept_values WHERE concept = 'guaranteed_late'
),
filings AS (
    SELECT
        sheet.basis, sheet.rssd_id, sheet.report_date, sheet.gross_loans, sheet.nonperforming_loans,
        sheet.guaranteed_past_due_loans + sheet.guaranteed_nonaccrual_loans AS bad, late.value AS late
    FROM balance_sheets AS sheet
    LEFT JOIN late ON late.basis = sheet.basis AND late.rssd_id = sheet.rssd_id AND late.report_date = sheet.report_date
    WHERE sheet.basis IN ('call_bank', 'y9c') AND sheet.status = 'ok' AND bad BETWEEN 0 AND sheet.nonperforming_loans + 0.0025
),
candidates AS (
    SELECT
        1 AS preference, 'fdic' AS source, fdic_cert, report_date, nonperforming_loans,
        guaranteed_bad_loans AS bad, guaranteed_late_loans AS late
    FROM fdic_financials
    WHERE guaranteed_bad_loans >= 0
    UNION ALL
    SELECT 2, 'call', filers.fdic_cert, filings.report_date, filings.nonperforming_loans, filings.bad, filings.late
    FROM filings
    JOIN filers ON filers.form = 'call' AND filers.rssd_id = filings.rssd_id AND filers.report_date = filings.report_date
    WHERE filings.basis = 'call_bank' AND filers.fdic_cert IS NOT NULL
    UNION ALL
    -- A holder with the same bad loans, to the $1,000, and the same loans is reporting this bank's. Holder maps would miss
    -- some, since they name the top holder, which need not be the one that files.
    SELECT 3, 'y9c', bank.fdic_cert, bank.report_date, bank.nonperforming_loans, holder.bad, holder.late
    FROM filings AS holder
    JOIN fdic_financials AS bank
        ON bank.report_date = holder.report_date AND round(bank.nonperforming_loans, 3) = round(holder.nonperforming_loans, 3)
    WHERE holder.basis = 'y9c' AND bank.nonperforming_loans > 0 AND abs(bank.gross_loans - holder.gross_loans) < 0.001 * bank.gross_loans
),
filed AS (
    SELECT candidates.*, bank.late_assets
    FROM candidates
    LEFT JOIN fdic_financials AS bank ON bank.fdic_cert = candidates.fdic_cert AND bank.report_date = candidates.report_date
    QUALIFY row_number() OVER (
        PARTITION BY candidates.fdic_cert, candidates.report_date ORDER BY candidates.preference, candidates.bad, candidates.late
    ) = 1
)
SELECT
    bank.fdic_cert, bank.report_date,
    guaranteed_part(bank.nonperforming_loans, filed.bad, filed.nonperforming_loans) AS guaranteed_bad_loans,
    guaranteed_part(bank.late_assets, filed.late, filed.late_assets) AS guaranteed_late_loans,
    filed.source, filed.report_date AS filed_for
FROM fdic_financials AS bank
ASOF JOIN filed ON filed.fdic_cert = bank.fdic_cert AND filed.report_date <= bank.report_date
WHERE $csi__guaranteed_loans = 'exclude' AND bank.nonperforming_loans IS NOT NULL
    AND date_diff('quarter', filed.report_date, bank.report_date) <= 20
