-- Layer: core
SELECT rssd_id, target_rssd_id, date, target_name, target_assets, deal_source
FROM purchases
WHERE rssd_id IN (SELECT rssd_id FROM listed_firms) AND target_rssd_id IS NOT NULL AND target_assets IS NOT NULL
QUALIFY row_number() OVER (PARTITION BY rssd_id, target_rssd_id, date ORDER BY target_assets DESC, deal_source DESC) = 1
