-- Warns: The LRMES behind each SRISK is a loss.
SELECT ticker AS subject, 'SRISK rests on a negative LRMES, a gain in the crisis, ' || when_found(date) AS message
FROM srisk
WHERE lrmes < 0 AND srisk IS NOT NULL
GROUP BY ticker
