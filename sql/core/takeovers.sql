WITH owners AS (
    SELECT rssd_id, report_date AS as_of, group_rssd_id AS holder_rssd_id FROM holders WHERE link_date IS NOT NULL
    UNION
    SELECT rssd_id, as_of, holder_rssd_id FROM holder_maps WHERE holder_rssd_id IS NOT NULL
),
buyers AS (
    SELECT DISTINCT rssd_id, rssd_id AS successor_rssd_id FROM listed_firms
    UNION
    SELECT holder_rssd_id, rssd_id FROM owners WHERE holder_rssd_id IN (SELECT rssd_id FROM listed_firms)
),
sizes AS (
    SELECT rssd_id, report_date, name, total_assets FROM balance_sheets WHERE total_assets > 0
    UNION ALL
    SELECT coalesce(totals.rssd_id, link.rssd_id), totals.report_date, NULL, totals.total_assets
    FROM fdic_financials AS totals
    LEFT JOIN (SELECT DISTINCT fdic_cert, rssd_id FROM holder_maps) AS link ON link.fdic_cert = totals.fdic_cert
    WHERE totals.total_assets > 0
),
deals AS (
    SELECT buyers.rssd_id, deal.predecessor_rssd_id AS target_rssd_id, deal.successor_rssd_id, deal.date
    FROM transformations AS deal
    JOIN buyers ON buyers.successor_rssd_id = deal.successor_rssd_id
    WHERE is_takeover(deal.transformation_code) AND deal.predecessor_rssd_id <> buyers.rssd_id
),
-- A firm that merges two of its own banks buys nothing, nor does one that absorbs the bank of a holder it bought before.
outside_deals AS (
    SELECT deals.rssd_id, deals.target_rssd_id, deals.date
    FROM deals
    ANTI JOIN owners ON owners.rssd_id = deals.target_rssd_id AND owners.holder_rssd_id = deals.rssd_id
    ANTI JOIN (
        SELECT earlier.rssd_id, owners.rssd_id AS bank_rssd_id, earlier.date
        FROM deals AS earlier
        JOIN owners ON owners.holder_rssd_id = earlier.target_rssd_id
    ) AS bought
        ON bought.rssd_id = deals.rssd_id AND bought.bank_rssd_id = deals.target_rssd_id AND bought.date <= deals.date
)
SELECT
    deal.rssd_id, deal.target_rssd_id, deal.date,
    arg_max(sizes.name, (sizes.report_date, sizes.name)) FILTER (WHERE sizes.name IS NOT NULL) AS target_name,
    arg_max(sizes.total_assets, (sizes.report_date, sizes.total_assets)) AS target_assets
FROM outside_deals AS deal
JOIN sizes ON sizes.rssd_id = deal.target_rssd_id AND deal.date - sizes.report_date BETWEEN 1 AND 366
GROUP BY deal.rssd_id, deal.target_rssd_id, deal.date
