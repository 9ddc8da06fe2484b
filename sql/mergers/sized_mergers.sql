-- Layer: core
WITH filed AS (
    SELECT rssd_id, report_date, name, total_assets
    FROM balance_sheets
    WHERE total_assets > 0 AND rssd_id IN (SELECT predecessor_rssd_id FROM recorded_mergers)
    QUALIFY row_number() OVER (PARTITION BY rssd_id, report_date ORDER BY basis = 'call_group', basis) = 1
),
certificates AS (
    SELECT rssd_id, max(fdic_cert) AS fdic_cert FROM insured_banks GROUP BY rssd_id
),
deals AS (
    SELECT deal.*, coalesce(deal.predecessor_fdic_cert, certificates.fdic_cert) AS fdic_cert
    FROM recorded_mergers AS deal
    LEFT JOIN certificates ON certificates.rssd_id = deal.predecessor_rssd_id
),
totals AS (
    SELECT fdic_cert, report_date, name, total_assets FROM fdic_financials WHERE total_assets > 0
)
SELECT
    deals.predecessor_rssd_id, deals.successor_rssd_id, deals.date, deals.deal_kind, deals.deal_source,
    coalesce(filed.name, totals.name, deals.predecessor_name) AS predecessor_name,
    CASE
        WHEN deals.date - greatest(filed.report_date, totals.report_date) > 366 THEN NULL
        WHEN filed.report_date >= totals.report_date OR totals.report_date IS NULL THEN filed.total_assets
        ELSE totals.total_assets
    END AS predecessor_assets
FROM deals
ASOF LEFT JOIN filed ON filed.rssd_id = deals.predecessor_rssd_id AND filed.report_date < deals.date
ASOF LEFT JOIN totals ON totals.fdic_cert = deals.fdic_cert AND totals.report_date < deals.date
