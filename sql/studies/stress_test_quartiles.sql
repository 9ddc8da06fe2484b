-- Layer: studies
WITH covered AS (
    SELECT exercise, bank, distressed_csi, distressed_zone, coalesce(tier1_ratio_min, tier1_ratio_end) AS stressed_tier1_ratio
    FROM stress_test_banks
    WHERE distressed_csi IS NOT NULL AND coalesce(tier1_ratio_min, tier1_ratio_end) IS NOT NULL
),
ranked AS (
    SELECT covered.*, ntile(4) OVER (PARTITION BY exercise ORDER BY stressed_tier1_ratio DESC, bank) AS quartile
    FROM covered
    QUALIFY count(*) OVER (PARTITION BY exercise) >= $studies__min_observations
)
SELECT
    exercise, quartile, count(*) AS banks,
    avg(stressed_tier1_ratio ORDER BY bank) AS stressed_tier1_ratio,
    avg(distressed_csi ORDER BY bank) AS mean_distressed_csi,
    median(distressed_csi) AS median_distressed_csi,
    count(*) FILTER (WHERE distressed_zone = 'green') AS green_banks,
    count(*) FILTER (WHERE distressed_zone = 'orange') AS orange_banks,
    count(*) FILTER (WHERE distressed_zone = 'red') AS red_banks
FROM ranked
GROUP BY exercise, quartile
