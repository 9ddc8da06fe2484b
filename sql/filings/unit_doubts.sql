-- Layer: staging
-- No bank's assets and equity both grow a thousandfold between two filings. Such a step is a change of unit.
WITH sizes AS (
    SELECT
        form, rssd_id, report_date,
        max(if(concept = 'total_assets', value, NULL)) AS assets,
        max(if(concept = 'equity' AND value > 0, value, NULL)) AS equity
    FROM filing_concepts
    WHERE concept IN ('total_assets', 'equity')
    GROUP BY form, rssd_id, report_date
    HAVING assets > 0
),
totals AS (
    SELECT fdic_cert, rssd_id, report_date, 1000 * total_assets AS assets FROM fdic_financials WHERE total_assets > 0
),
totals_by_rssd AS (
    SELECT rssd_id, report_date, max(assets) AS assets FROM totals WHERE rssd_id IS NOT NULL GROUP BY rssd_id, report_date
),
steps AS (
    SELECT
        sizes.form, sizes.rssd_id, sizes.report_date, filers.source_file,
        powers_of_thousand(sizes.assets / lag(sizes.assets) OVER in_time, 2) AS assets_step,
        coalesce(powers_of_thousand(sizes.equity / lag(sizes.equity) OVER in_time, 5), 0) = assets_step OR sizes.equity IS NULL
            AS equity_follows,
        powers_of_thousand(sizes.assets / coalesce(by_cert.assets, by_rssd.assets), 2) AS step_from_fdic
    FROM sizes
    JOIN filers ON filers.form = sizes.form AND filers.rssd_id = sizes.rssd_id AND filers.report_date = sizes.report_date
    LEFT JOIN totals AS by_cert
        ON if(sizes.form = 'call', filers.fdic_cert, NULL) = by_cert.fdic_cert AND by_cert.report_date = sizes.report_date
    LEFT JOIN totals_by_rssd AS by_rssd ON by_rssd.rssd_id = sizes.rssd_id AND by_rssd.report_date = sizes.report_date
    WINDOW in_time AS (PARTITION BY sizes.form, sizes.rssd_id ORDER BY sizes.report_date)
),
scaled AS (
    SELECT
        form, rssd_id, report_date, source_file, step_from_fdic,
        sum(if(equity_follows, assets_step, 0)) OVER (PARTITION BY form, rssd_id ORDER BY report_date) AS scale
    FROM steps
),
-- The scale that the FDIC confirms is the right one, else that of most filings. Dollars are a commoner slip than millions.
scales AS (
    SELECT
        form, rssd_id, scale,
        coalesce(bool_or(step_from_fdic = 0), false) AS is_confirmed,
        max(nullif(step_from_fdic, 0)) AS step_from_fdic,
        sum(count(*)) OVER own AS all_filings,
        count(*) / all_filings AS share,
        min(scale) OVER own AS lowest,
        first_value(scale) OVER (
            PARTITION BY form, rssd_id
            ORDER BY coalesce(bool_or(scaled.step_from_fdic = 0), false) DESC, max(nullif(scaled.step_from_fdic, 0)) IS NULL DESC, count(*) DESC, scale
        ) AS usual
    FROM scaled
    GROUP BY form, rssd_id, scale
    WINDOW own AS (PARTITION BY form, rssd_id)
),
judged AS (
    SELECT
        scaled.form, scaled.rssd_id, scaled.report_date, scaled.source_file,
        if(scales.is_confirmed, 0, coalesce(scales.step_from_fdic, scales.scale - scales.usual)) AS step,
        if(scales.step_from_fdic IS NULL, 'those of the filer''s other quarters', 'the FDIC''s') AS witness,
        scales.is_confirmed OR scales.all_filings > 1 AS is_compared,
        NOT scales.is_confirmed AND scales.share < 1 AND (scales.share < 0.75 OR scales.scale > scales.lowest) AS is_open
    FROM scaled
    JOIN scales ON scales.form = scaled.form AND scales.rssd_id = scaled.rssd_id AND scales.scale = scaled.scale
),
-- A filer with nothing to compare goes with most others in its file.
by_file AS (
    SELECT
        form, rssd_id, report_date, source_file, witness, is_open, step,
        step <> 0 OR (NOT is_compared AND 2 * count_if(step <> 0) OVER own > count_if(is_compared OR step <> 0) OVER own) AS is_refused
    FROM judged
    WINDOW own AS (PARTITION BY source_file, report_date)
)
SELECT
    form, rssd_id, report_date, source_file, is_refused,
    CASE
        WHEN step > 0 THEN format('its amounts are about {:,} times {}', pow(1000, step)::BIGINT, witness)
        WHEN step < 0 THEN format('its amounts are about 1/{:,} of {}', pow(1000, -step)::BIGINT, witness)
        WHEN is_refused THEN 'most other filings in its file are off by a factor of 1,000'
        ELSE 'another filing of this bank differs by a factor of 1,000, and nothing tells which is in the right unit'
    END AS doubt
FROM by_file
WHERE is_refused OR is_open
