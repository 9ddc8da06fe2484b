-- Layer: staging
-- NIC's codes are for a merger, one that keeps the charter, and a failure. After a split or a sale the seller lives on.
WITH nic AS (
    SELECT predecessor_rssd_id, successor_rssd_id, date, if(transformation_code = 50, 'failure', 'merger') AS deal_kind
    FROM transformations
    WHERE transformation_code IN (1, 9, 50)
),
fdic AS (
    SELECT
        target.rssd_id AS predecessor_rssd_id, deal.target_fdic_cert, coalesce(target.name, deal.target_name) AS name,
        buyer.rssd_id AS successor_rssd_id, deal.date,
        CASE WHEN deal.change_code BETWEEN 211 AND 217 THEN 'failure' WHEN deal.change_code = 224 THEN 'affiliates' ELSE 'merger' END
            AS deal_kind
    FROM fdic_mergers AS deal
    JOIN insured_banks AS buyer ON buyer.fdic_cert = deal.buyer_fdic_cert
    LEFT JOIN insured_banks AS target ON target.fdic_cert = deal.target_fdic_cert
    WHERE buyer.rssd_id IS NOT NULL AND buyer.rssd_id IS DISTINCT FROM target.rssd_id
)
SELECT
    predecessor_rssd_id, NULL::BIGINT AS predecessor_fdic_cert, NULL::VARCHAR AS predecessor_name, successor_rssd_id, date,
    deal_kind, 'nic' AS deal_source
FROM nic
UNION ALL
SELECT fdic.predecessor_rssd_id, fdic.target_fdic_cert, fdic.name, fdic.successor_rssd_id, fdic.date, fdic.deal_kind, 'fdic'
FROM fdic
-- Where a certificate passes to the other bank, the two sources disagree on which of them ended.
ANTI JOIN (SELECT unnest([predecessor_rssd_id, successor_rssd_id]) AS rssd_id, date FROM nic) AS known
    ON known.rssd_id = fdic.predecessor_rssd_id AND abs(known.date - fdic.date) <= 31
