-- Layer: marts
WITH sheets AS (
    SELECT
        sheet.basis, sheet.rssd_id, sheet.report_date, sheet.equity, sheet.total_assets, sheet.gross_loans,
        holders.group_rssd_id,
        CASE $csi__bad_loans WHEN 'nonaccrual' THEN sheet.nonaccrual_loans ELSE sheet.nonperforming_loans END AS reported_bad_loans,
        sheet.guaranteed_nonaccrual_loans + CASE $csi__bad_loans WHEN 'nonaccrual' THEN 0 ELSE sheet.guaranteed_past_due_loans END
            AS guaranteed_bad_loans,
        if($csi__guaranteed_loans = 'include', reported_bad_loans, less_guaranteed(reported_bad_loans, guaranteed_bad_loans)) AS bad_loans,
        CASE
            WHEN sheet.status <> 'ok' THEN sheet.status
            WHEN sheet.equity IS NULL THEN 'equity not reported'
            WHEN bad_loans + sheet.gross_loans IS NULL THEN 'loans not reported'
            WHEN bad_loans < 0 OR bad_loans > sheet.gross_loans THEN 'bad loans are negative or exceed all loans'
            WHEN bad_loans = 0 THEN 'no bad loans'
            ELSE 'ok'
        END AS status
    FROM balance_sheets AS sheet
    LEFT JOIN holders
        ON sheet.basis = 'call_bank' AND holders.rssd_id = sheet.rssd_id AND holders.report_date = sheet.report_date
),
cutoff AS (
    SELECT coalesce($csi__reference_date::DATE, max(date)) AS day
    FROM filing_coverage
    WHERE measure = 'balance_sheets' AND is_complete
),
-- A firm's reference is its own last quarter up to the cutoff, so a delisted firm keeps its history.
firm_references AS (
    SELECT ticker, max(report_date) AS report_date, arg_max(conditions, report_date) AS conditions
    FROM quarter_conditions
    WHERE report_date <= (SELECT day FROM cutoff)
    GROUP BY ticker
),
listed AS (
    SELECT
        firm.rssd_id, firm.report_date, firm.ticker, firm.conditions,
        firm_references.report_date AS reference_date, firm_references.conditions AS reference_conditions
    FROM quarter_conditions AS firm
    JOIN firm_references ON firm_references.ticker = firm.ticker
    QUALIFY row_number() OVER (PARTITION BY firm.rssd_id, firm.report_date ORDER BY firm.ticker) = 1
),
market_reference AS (
    SELECT max(report_date) AS report_date, arg_max(conditions, report_date) AS conditions
    FROM system_conditions
    WHERE report_date <= (SELECT day FROM cutoff)
),
factors AS (
    SELECT
        sheets.basis, sheets.rssd_id, sheets.report_date, sheets.status, sheets.equity, sheets.total_assets,
        sheets.gross_loans, sheets.bad_loans, sheets.guaranteed_bad_loans,
        CASE WHEN sheets.status IN ('ok', 'no bad loans') THEN sheets.equity / sheets.total_assets END AS leverage,
        CASE WHEN sheets.status IN ('ok', 'no bad loans') THEN sheets.bad_loans / nullif(sheets.gross_loans, 0) END
            AS creditworthiness,
        coalesce(own.ticker, holder.ticker) AS ticker,
        coalesce(own.conditions, holder.conditions, market.conditions) AS conditions,
        coalesce(own.reference_conditions, holder.reference_conditions, market_reference.conditions) AS reference_conditions,
        coalesce(own.reference_date, holder.reference_date, market_reference.report_date) AS reference_date,
        CASE
            WHEN own.ticker IS NOT NULL THEN 'own'
            WHEN holder.ticker IS NOT NULL THEN 'holder'
            WHEN market.conditions + market_reference.conditions IS NOT NULL THEN 'system'
            ELSE 'none'
        END AS conditions_source
    FROM sheets
    LEFT JOIN listed AS own ON own.rssd_id = sheets.rssd_id AND own.report_date = sheets.report_date
    LEFT JOIN listed AS holder ON holder.rssd_id = sheets.group_rssd_id AND holder.report_date = sheets.report_date
    LEFT JOIN system_conditions AS market ON market.report_date = sheets.report_date
    CROSS JOIN market_reference
),
scored AS (
    SELECT
        factors.*,
        csi_value(leverage, creditworthiness, coalesce(reference_conditions / conditions, 1)) AS csi,
        csi_value(leverage, creditworthiness * distress.creditworthiness_factor, 1 / distress.conditions_factor)
            AS distressed_csi,
        CASE WHEN status = 'no bad loans' THEN CASE WHEN equity > 0 THEN 'green' ELSE 'red' END END AS zone_without_csi
    FROM factors
    LEFT JOIN csi_distress_factors AS distress ON distress.method = $csi__distress
)
SELECT
    basis, rssd_id, report_date, leverage, creditworthiness, conditions, csi,
    coalesce(csi_zone(csi, $csi__red_below, $csi__orange_below), zone_without_csi) AS zone,
    distressed_csi,
    coalesce(csi_zone(distressed_csi, $csi__red_below, $csi__orange_below), zone_without_csi) AS distressed_zone,
    reference_conditions, reference_date, conditions_source, ticker, equity, total_assets, bad_loans, gross_loans, status,
    guaranteed_bad_loans
FROM scored
