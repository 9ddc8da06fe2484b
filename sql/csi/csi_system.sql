-- Layer: marts
WITH banks AS (
    SELECT 'fdic' AS source, fdic_cert AS id, report_date, total_assets, equity, gross_loans, nonperforming_loans
    FROM fdic_financials
    WHERE report_date NOT IN (SELECT date FROM filing_coverage WHERE basis = 'fdic' AND NOT is_complete)
    UNION ALL
    SELECT 'call', rssd_id, report_date, total_assets, equity, gross_loans, nonperforming_loans
    FROM balance_sheets
    WHERE basis = 'call_bank' AND status = 'ok'
        AND report_date NOT IN (SELECT date FROM filing_coverage WHERE measure = 'balance_sheets' AND basis = 'call_bank' AND NOT is_complete)
),
ratios AS (
    SELECT
        source, report_date, count(*) AS banks,
        -- Branches of foreign banks, about 1% of assets, have no equity of their own. A wider gap is missing data.
        CASE WHEN sum(total_assets) FILTER (WHERE equity IS NOT NULL) >= 0.95 * sum(total_assets) THEN
            sum(equity ORDER BY id) FILTER (WHERE total_assets IS NOT NULL) / nullif(sum(total_assets ORDER BY id), 0)
        END AS leverage,
        sum(nonperforming_loans ORDER BY id) FILTER (WHERE gross_loans IS NOT NULL)
            / nullif(sum(gross_loans ORDER BY id) FILTER (WHERE nonperforming_loans IS NOT NULL), 0) AS creditworthiness
    FROM banks
    GROUP BY source, report_date
),
quarters AS (
    SELECT
        ratios.report_date, ratios.source, ratios.banks, ratios.leverage, ratios.creditworthiness,
        coalesce(market.listed_firms, 0) AS listed_firms, market.conditions
    FROM ratios
    LEFT JOIN system_conditions AS market ON market.report_date = ratios.report_date
    WHERE ratios.leverage IS NOT NULL AND ratios.creditworthiness IS NOT NULL
    -- The FDIC's totals give the longer series, so they win unless they cover clearly fewer banks.
    QUALIFY row_number() OVER (
        PARTITION BY ratios.report_date
        ORDER BY ratios.banks * CASE ratios.source WHEN 'fdic' THEN 1.0 ELSE 0.9 END DESC, ratios.source DESC
    ) = 1
),
reference AS (
    SELECT report_date, leverage, conditions
    FROM quarters
    WHERE report_date <= coalesce($csi__reference_date::DATE, report_date)
    ORDER BY conditions IS NULL, report_date DESC
    LIMIT 1
),
compared AS (
    SELECT
        quarters.report_date, quarters.source, quarters.banks, quarters.listed_firms,
        quarters.leverage, quarters.creditworthiness, quarters.conditions,
        reference.report_date AS reference_date,
        reference.leverage AS reference_leverage,
        reference.conditions AS reference_conditions,
        coalesce(reference.conditions / quarters.conditions, 1) AS conditions_ratio
    FROM quarters
    LEFT JOIN reference ON true
),
scored AS (
    SELECT
        compared.*,
        csi_value(leverage, creditworthiness, conditions_ratio) AS csi,
        csi_value(reference_leverage, creditworthiness, conditions_ratio) AS csi_at_reference_leverage
    FROM compared
)
SELECT
    report_date, leverage, creditworthiness, conditions,
    reference_leverage * conditions_ratio AS market_capital,
    csi,
    csi_zone(csi, $csi__red_below, $csi__orange_below) AS zone,
    csi_at_reference_leverage,
    csi_zone(csi_at_reference_leverage, $csi__red_below, $csi__orange_below) AS zone_at_reference_leverage,
    reference_date,
    reference_conditions,
    CASE WHEN reference_conditions / conditions IS NULL THEN 'none' ELSE 'system' END AS conditions_source,
    source, banks, listed_firms
FROM scored
