-- Caution: The date is a `coverage_break`, or rows with a caution make up over a quarter of the total.
SELECT
    date,
    format('not comparable with {}, as {} firms joined the data and {} left it', previous_date, firms_joined, firms_dropped) AS caution
FROM srisk_system
WHERE coverage_break
UNION ALL
SELECT date, format('firms whose SRISK has a caution make up {} of the total', in_percent(sum(srisk_share ORDER BY ticker)))
FROM srisk
WHERE caution IS NOT NULL
GROUP BY date
HAVING sum(srisk_share ORDER BY ticker) > 0.25
