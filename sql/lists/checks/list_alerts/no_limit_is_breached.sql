-- Warns: Every bank on a list is within its limits, and each limit can be tested.
SELECT 'list ' || list AS subject, name || ': ' || message AS message
FROM list_alerts
WHERE kind IN ('breach', 'not assessed') AND change <> 'ended'
