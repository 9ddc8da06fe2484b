-- Layer: core
WITH totals AS (
    SELECT
        fdic_cert, max(report_date) AS day, arg_max(name, report_date) AS name, arg_max(city, report_date) AS city,
        arg_max(state, report_date) AS state, arg_max(total_assets, report_date) AS total_assets
    FROM fdic_financials
    GROUP BY fdic_cert
),
certificates AS (
    SELECT fdic_cert, known.rssd_id, coalesce(known.rssd_id::VARCHAR, 'CERT-' || fdic_cert) AS bank
    FROM insured_banks AS known
    UNION ALL
    SELECT DISTINCT fdic_cert, NULL, 'CERT-' || fdic_cert FROM bank_failures ANTI JOIN insured_banks USING (fdic_cert)
),
sightings AS (
    SELECT
        filers.rssd_id::VARCHAR AS bank, filers.rssd_id, filers.fdic_cert, filers.report_date AS day, 'call_bank' AS source,
        filers.name, filers.city, filers.state, sheet.total_assets
    FROM filers
    JOIN balance_sheets AS sheet ON sheet.basis = 'call_bank' AND sheet.rssd_id = filers.rssd_id AND sheet.report_date = filers.report_date
    WHERE filers.form = 'call'
    UNION ALL
    SELECT bank, rssd_id, fdic_cert, day, 'fdic', name, city, state, total_assets FROM totals JOIN certificates USING (fdic_cert)
    UNION ALL
    SELECT bank, certificates.rssd_id, fdic_cert, coalesce(end_date, as_of), 'list', name, city, state, NULL
    FROM fdic_institutions JOIN certificates USING (fdic_cert)
    UNION ALL
    SELECT bank, rssd_id, fdic_cert, date, 'list', name, city, state, NULL FROM bank_failures JOIN certificates USING (fdic_cert)
),
source_ends AS (
    SELECT basis AS source, max(date) AS last_day FROM filing_coverage WHERE is_complete GROUP BY basis
),
banks AS (
    SELECT
        bank, max(rssd_id) AS rssd_id, arg_max(fdic_cert, (source <> 'list', day, fdic_cert)) AS fdic_cert,
        arg_max(name, (day, source, name)) AS name, arg_max(city, (day, source, city)) AS city, arg_max(state, (day, source, state)) AS state,
        arg_max(total_assets, (day, source, total_assets)) AS total_assets,
        max(day) FILTER (WHERE source <> 'list') AS last_report_date,
        -- A trust company is in no FDIC file, so each bank is held only to the sources that list it.
        last_report_date < max(last_day) AS has_stopped
    FROM sightings
    LEFT JOIN source_ends USING (source)
    GROUP BY bank
),
owners AS (
    SELECT rssd_id, nullif(arg_max(coalesce(holder, 0), (day, coalesce(holder, 0))), 0) AS holder
    FROM (
        SELECT rssd_id, link_date AS day, nullif(group_rssd_id, rssd_id) AS holder FROM holders WHERE link_date IS NOT NULL
        UNION ALL
        SELECT rssd_id, as_of, holder_rssd_id FROM holder_maps
        UNION ALL
        SELECT rssd_id, report_date, holder_rssd_id FROM fdic_financials WHERE holder_rssd_id IS NOT NULL
    ) AS links
    GROUP BY rssd_id
),
-- The better sources come first.
endings AS (
    SELECT bank, 1 AS preference, 'failure' AS deal_kind, date, NULL::BIGINT AS successor, buyer_name AS successor_name
    FROM bank_failures JOIN certificates USING (fdic_cert)
    UNION ALL
    SELECT predecessor_rssd_id::VARCHAR, if(deal_source = 'inferred', 5, 2), deal_kind, date, successor_rssd_id, NULL FROM mergers
    UNION ALL
    SELECT
        target.bank, 3, CASE WHEN change_code BETWEEN 211 AND 217 THEN 'failure' WHEN change_code = 224 THEN 'affiliates' ELSE 'merger' END,
        deal.date, buyer.rssd_id, deal.buyer_name
    FROM fdic_mergers AS deal
    JOIN certificates AS target ON target.fdic_cert = deal.target_fdic_cert
    LEFT JOIN certificates AS buyer ON buyer.fdic_cert = deal.buyer_fdic_cert
    WHERE target.bank IS DISTINCT FROM buyer.bank
    UNION ALL
    SELECT own.bank, 4, if(buyer.bank IS NULL, 'closing', 'merger'), ended.end_date, buyer.rssd_id, NULL
    FROM fdic_institutions AS ended
    JOIN certificates AS own ON own.fdic_cert = ended.fdic_cert
    LEFT JOIN certificates AS buyer ON buyer.fdic_cert = ended.successor_fdic_cert AND buyer.bank <> own.bank
    WHERE ended.end_date IS NOT NULL
),
-- A bank that filed after a deal has outlived it.
fates AS (
    SELECT
        bank, arg_min(deal_kind, (preference, date)) AS deal_kind, arg_min(date, (preference, date)) AS date,
        arg_min(successor, (preference, date, successor)) AS successor,
        arg_min(successor_name, (preference, date, successor_name)) AS successor_name
    FROM endings
    JOIN banks USING (bank)
    WHERE endings.date >= coalesce(banks.last_report_date - 5, endings.date)
    GROUP BY bank
)
SELECT
    banks.bank, banks.rssd_id, banks.fdic_cert, banks.name, banks.city, banks.state, nullif(owner.holder, banks.rssd_id) AS holder,
    banks.total_assets, banks.last_report_date,
    CASE
        WHEN fates.deal_kind = 'failure' THEN 'failed'
        WHEN fates.deal_kind = 'affiliates' THEN 'merged'
        WHEN fates.deal_kind = 'merger' THEN if(owner.holder = buyers_owner.holder, 'merged', 'bought')
        WHEN fates.deal_kind = 'closing' OR banks.has_stopped THEN 'gone'
        ELSE 'active'
    END AS fate,
    fates.date AS fate_date, fates.successor, coalesce(buyer.name, fates.successor_name) AS successor_name
FROM banks
LEFT JOIN owners AS owner ON owner.rssd_id = banks.rssd_id
LEFT JOIN fates ON fates.bank = banks.bank
LEFT JOIN banks AS buyer ON buyer.rssd_id = fates.successor
LEFT JOIN owners AS buyers_owner ON buyers_owner.rssd_id = fates.successor
