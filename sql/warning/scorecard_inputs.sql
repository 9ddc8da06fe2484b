-- Layer: marts
-- The last market date by the day the filing became known, if it is no older than the quarter's end.
WITH market AS (
    SELECT
        csi.basis, csi.rssd_id, csi.report_date, srisk.ticker, srisk.date, srisk.lrmes, srisk.srisk,
        contingent.srisk_c, merton.asset_volatility, merton.distance_to_default, cash.cash_to_equity,
        nullif(concat_ws('; ', srisk.caution, merton.caution), '') AS doubt
    FROM csi
    JOIN srisk
        ON srisk.rssd_id = csi.rssd_id
        AND srisk.date BETWEEN csi.report_date - $studies__max_price_age_days::INT AND csi.report_date + $filings__known_after_days::INT
    LEFT JOIN merton_volatility AS merton ON merton.ticker = srisk.ticker AND merton.date = srisk.date
    LEFT JOIN cash_requirement AS cash ON cash.ticker = srisk.ticker AND cash.date = srisk.date
    LEFT JOIN srisk_c AS contingent
        ON contingent.ticker = srisk.ticker AND contingent.date = srisk.date AND contingent.scenario = 'high'
    QUALIFY row_number() OVER (PARTITION BY csi.basis, csi.rssd_id, csi.report_date ORDER BY srisk.date DESC, srisk.ticker) = 1
),
listings AS (
    SELECT csi.basis, csi.rssd_id, csi.report_date, min(listing.ticker) AS ticker
    FROM csi
    JOIN listed_firms AS listing
        ON listing.rssd_id = csi.rssd_id AND is_valid_on(csi.report_date, listing.valid_from, listing.valid_to)
    GROUP BY csi.basis, csi.rssd_id, csi.report_date
)
SELECT
    csi.basis, csi.rssd_id, csi.report_date,
    -- The quarter is its own reference and the distress factors are the fixed ones, so nothing later enters.
    csi_value(csi.leverage, csi.creditworthiness, 1) AS current_csi,
    csi_value(csi.leverage, csi.creditworthiness * $csi__creditworthiness_factor, 1 / $csi__conditions_factor) AS distressed_csi,
    CASE WHEN csi.status = 'no bad loans' THEN csi.zone END AS zone_without_csi,
    without_conditions(csi.caution) AS csi_doubt,
    coalesce(market.ticker, listings.ticker) AS ticker, market.date AS market_date,
    market.asset_volatility, market.distance_to_default, market.lrmes, market.srisk, market.srisk_c, market.cash_to_equity,
    market.doubt AS market_doubt
FROM csi
LEFT JOIN market ON market.basis = csi.basis AND market.rssd_id = csi.rssd_id AND market.report_date = csi.report_date
LEFT JOIN listings ON listings.basis = csi.basis AND listings.rssd_id = csi.rssd_id AND listings.report_date = csi.report_date
