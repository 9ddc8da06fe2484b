-- Layer: core
SELECT rssd_id, group_rssd_id AS holder_rssd_id FROM holders WHERE group_rssd_id <> rssd_id
UNION
SELECT rssd_id, holder_rssd_id FROM holder_maps WHERE holder_rssd_id <> rssd_id
UNION
SELECT rssd_id, holder_rssd_id FROM fdic_financials WHERE holder_rssd_id <> rssd_id
