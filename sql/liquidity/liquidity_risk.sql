-- Layer: marts
WITH parts AS (
    SELECT
        basis, rssd_id, report_date,
        max(if(concept = 'unused_commitments', value, NULL)) AS unused_commitments,
        max(if(concept = 'large_time_deposits', value, NULL))
        + max(if(concept = 'foreign_deposits', value, NULL))
        + max(if(concept = 'subordinated_debt', value, NULL))
        + max(if(concept = 'fed_funds_purchased', value, NULL))
        + max(if(concept = 'other_borrowings', value, NULL)) AS wholesale_funding,
        max(if(concept = 'cash', value, NULL))
        + max(if(concept = 'fed_funds_sold', value, NULL))
        + max(if(concept = 'htm_cost', value, NULL))
        + max(if(concept = 'afs_fair_value', value, NULL))
        - max(if(concept = 'mortgage_backed', value, NULL))
        - max(if(concept = 'asset_backed', value, NULL)) AS liquid_assets,
        max(if(concept = 'mid_sized_time_deposits', value, NULL)) AS mid_sized_time_deposits,
        bool_or(concept = 'unused_underwriting') AS includes_underwriting
    FROM concept_values
    -- Every condition above is tried on every row, so the other concepts are dropped first.
    WHERE concept IN (
        'unused_commitments', 'large_time_deposits', 'foreign_deposits', 'subordinated_debt', 'fed_funds_purchased',
        'other_borrowings', 'cash', 'fed_funds_sold', 'htm_cost', 'afs_fair_value', 'mortgage_backed', 'asset_backed',
        'mid_sized_time_deposits', 'unused_underwriting'
    )
    GROUP BY basis, rssd_id, report_date
),
judged AS (
    SELECT
        sheet.basis, sheet.rssd_id, sheet.report_date, sheet.total_assets,
        parts.unused_commitments, parts.wholesale_funding, parts.liquid_assets, parts.includes_underwriting,
        CASE WHEN year(sheet.report_date) < 2017 THEN 0 ELSE parts.mid_sized_time_deposits END AS no_longer_large,
        CASE
            WHEN sheet.status <> 'ok' THEN sheet.status
            WHEN parts.unused_commitments IS NULL THEN 'unused commitments not reported'
            WHEN parts.wholesale_funding IS NULL THEN 'wholesale funding not reported'
            WHEN parts.liquid_assets IS NULL THEN 'liquid assets not reported'
            WHEN least(parts.unused_commitments, parts.wholesale_funding, parts.liquid_assets) < -0.01
                THEN 'a component is negative'
            ELSE 'ok'
        END AS status
    FROM balance_sheets AS sheet
    LEFT JOIN parts
        ON parts.basis = sheet.basis AND parts.rssd_id = sheet.rssd_id AND parts.report_date = sheet.report_date
)
SELECT
    basis, rssd_id, report_date, unused_commitments, wholesale_funding, liquid_assets, total_assets,
    CASE WHEN status = 'ok' THEN (unused_commitments + wholesale_funding - liquid_assets) / total_assets END
        AS liquidity_risk,
    liquidity_risk + no_longer_large / total_assets AS liquidity_risk_100k,
    includes_underwriting,
    status
FROM judged
