-- Layer: core
-- A bank's purchase is also its holder's. A holder's own filing, where there is one, tells that better than an inference for its bank.
WITH mapped AS (
    SELECT rssd_id FROM holder_maps UNION SELECT rssd_id FROM holders WHERE link_date IS NOT NULL
),
deals AS (
    SELECT
        successor_rssd_id AS rssd_id, predecessor_rssd_id AS target_rssd_id, date, predecessor_name AS target_name,
        predecessor_assets AS target_assets, deal_source
    FROM mergers
    UNION
    SELECT
        owner.holder_rssd_id, deal.predecessor_rssd_id, deal.date, deal.predecessor_name,
        -- NIC does not say whether two banks were affiliates. If no map says either, what the holder gained is not known.
        CASE WHEN deal.deal_source <> 'nic' OR deal.deal_kind = 'failure' OR deal.predecessor_rssd_id IN (SELECT rssd_id FROM mapped)
            THEN deal.predecessor_assets
        END,
        deal.deal_source
    FROM mergers AS deal
    JOIN bank_owners AS owner ON owner.rssd_id = deal.successor_rssd_id
    ANTI JOIN filers AS holder
        ON deal.deal_source = 'inferred' AND holder.form = 'y9c' AND holder.rssd_id = owner.holder_rssd_id
        AND holder.report_date = last_day(deal.date + INTERVAL 2 MONTH)
    WHERE deal.deal_kind <> 'affiliates'
),
-- Where the holder's size is not known, its bank's deal of the same week stays, and tells it.
banks_bought AS (
    SELECT earlier.rssd_id, owner.rssd_id AS bank_rssd_id, earlier.date + if(earlier.target_assets IS NULL, 8, 0) AS date
    FROM deals AS earlier
    JOIN bank_owners AS owner ON owner.holder_rssd_id = earlier.target_rssd_id
)
-- A firm that merges two of its own banks buys nothing, nor does one that absorbs the bank of a holder it has bought.
SELECT deals.rssd_id, deals.target_rssd_id, deals.date, deals.target_name, deals.target_assets, deals.deal_source
FROM deals
ANTI JOIN bank_owners AS owner ON owner.rssd_id = deals.target_rssd_id AND owner.holder_rssd_id = deals.rssd_id
ANTI JOIN banks_bought AS bought
    ON bought.rssd_id = deals.rssd_id AND bought.bank_rssd_id = deals.target_rssd_id AND bought.date <= deals.date
WHERE deals.target_rssd_id IS DISTINCT FROM deals.rssd_id
