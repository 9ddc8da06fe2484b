-- Warns: No bank on a list has newly breached a limit, joined the watch list or ended since the last run.
SELECT 'list ' || list AS subject, name || ': ' || message AS message
FROM list_alerts
WHERE change = 'new'
