-- Layer: core
SELECT predecessor_rssd_id, successor_rssd_id, date, deal_kind, deal_source, predecessor_name, predecessor_assets
FROM sized_mergers
UNION ALL
SELECT predecessor_rssd_id, successor_rssd_id, date, 'merger', 'inferred', predecessor_name, predecessor_assets
FROM inferred_mergers
