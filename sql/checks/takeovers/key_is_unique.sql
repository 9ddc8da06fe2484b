-- Blocks: One row for each buyer, known target and date.
SELECT rssd_id, target_rssd_id, date FROM takeovers WHERE target_rssd_id IS NOT NULL GROUP BY ALL HAVING count(*) > 1
