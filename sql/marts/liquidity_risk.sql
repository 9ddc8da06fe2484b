WITH parts AS (
    SELECT
        basis, rssd_id, report_date,
        max(value) FILTER (WHERE concept = 'unused_commitments') AS unused_commitments,
        max(value) FILTER (WHERE concept = 'large_time_deposits')
        + max(value) FILTER (WHERE concept = 'foreign_deposits')
        + max(value) FILTER (WHERE concept = 'subordinated_debt')
        + max(value) FILTER (WHERE concept = 'fed_funds_purchased')
        + max(value) FILTER (WHERE concept = 'other_borrowings') AS wholesale_funding,
        max(value) FILTER (WHERE concept = 'cash')
        + max(value) FILTER (WHERE concept = 'fed_funds_sold')
        + max(value) FILTER (WHERE concept = 'htm_cost')
        + max(value) FILTER (WHERE concept = 'afs_fair_value')
        - max(value) FILTER (WHERE concept = 'mortgage_backed')
        - max(value) FILTER (WHERE concept = 'asset_backed') AS liquid_assets,
        max(value) FILTER (WHERE concept = 'mid_sized_time_deposits') AS mid_sized_time_deposits,
        bool_or(concept = 'unused_underwriting') AS includes_underwriting
    FROM concept_values
    -- Every filter above is tried on every row, so the other concepts are dropped first.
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
