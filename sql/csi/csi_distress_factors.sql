-- Layer: marts
WITH history AS (
    SELECT
        max(reference_date) AS reference_date,
        quantile_cont(conditions, $csi__distress_percentile) / max(reference_conditions) AS conditions_factor,
        quantile_cont(creditworthiness, $csi__distress_percentile)
            / nullif(max(creditworthiness) FILTER (WHERE report_date = reference_date), 0) AS creditworthiness_factor,
        count(*) AS quarters
    FROM csi_system
    WHERE report_date <= reference_date
)
SELECT
    'fixed' AS method,
    $csi__conditions_factor AS conditions_factor,
    $csi__creditworthiness_factor AS creditworthiness_factor,
    NULL::DATE AS reference_date,
    NULL::INTEGER AS quarters
UNION ALL
SELECT 'history', conditions_factor, creditworthiness_factor, reference_date, quarters FROM history
