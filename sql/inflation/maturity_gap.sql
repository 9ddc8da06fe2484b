-- Layer: marts
WITH sides AS (
    SELECT
        basis, rssd_id, report_date, is_asset,
        complete_sum(amount::DECIMAL(18, 9)) AS amount,
        sum(amount_years::DECIMAL(18, 9))::DOUBLE AS amount_years,
        min(status) FILTER (WHERE class_exposures.amount IS NULL) AS problem
    FROM class_exposures
    GROUP BY basis, rssd_id, report_date, is_asset
)
SELECT
    assets.basis,
    assets.rssd_id,
    assets.report_date,
    assets.amount_years / nullif(assets.amount, 0) AS asset_maturity,
    liabilities.amount_years / nullif(liabilities.amount, 0) AS liability_maturity,
    asset_maturity - liability_maturity AS maturity_gap,
    assets.amount AS bucketed_assets,
    liabilities.amount AS bucketed_liabilities,
    CASE
        WHEN maturity_gap IS NOT NULL THEN 'ok'
        WHEN assets.amount = 0 THEN 'no loans or securities'
        ELSE coalesce(assets.problem, liabilities.problem, 'no deposits or borrowings')
    END AS status
FROM sides AS assets
JOIN sides AS liabilities
    ON liabilities.basis = assets.basis AND liabilities.rssd_id = assets.rssd_id
    AND liabilities.report_date = assets.report_date
WHERE assets.is_asset AND NOT liabilities.is_asset
