-- Layer: core
WITH links AS (
    SELECT rssd_id, day, nullif(arg_min(coalesce(holder, rssd_id), (precedence, holder)), rssd_id) AS holder
    FROM (
        SELECT rssd_id, report_date AS day, group_rssd_id AS holder, 0 AS precedence FROM holders
        UNION ALL
        SELECT rssd_id, report_date, holder_rssd_id, 1 FROM fdic_financials WHERE holder_rssd_id IS NOT NULL
        UNION ALL
        SELECT rssd_id, as_of, holder_rssd_id, 2 FROM holder_maps
    ) AS found
    GROUP BY rssd_id, day
),
first_links AS (
    SELECT rssd_id, arg_min_null(holder, day) AS holder FROM links GROUP BY rssd_id
),
quarters AS (
    SELECT own.bank, own.report_date, own.fdic_cert, own.total_assets, if(link.day IS NULL, first.holder, link.holder) AS holder
    FROM (SELECT bank, rssd_id, report_date, fdic_cert, total_assets FROM ratio_lines WHERE basis = 'call_bank' AND rssd_id IS NOT NULL) AS own
    ASOF LEFT JOIN links AS link ON link.rssd_id = own.rssd_id AND link.day <= own.report_date
    LEFT JOIN first_links AS first ON first.rssd_id = own.rssd_id
),
largest AS (
    SELECT holder, report_date, arg_max(bank, (coalesce(total_assets, 0), bank)) AS bank FROM quarters GROUP BY holder, report_date
),
states AS (
    SELECT own.bank, own.report_date, own.fdic_cert, own.holder, coalesce(largest.bank = own.bank, false) AS is_main
    FROM quarters AS own
    LEFT JOIN largest ON largest.holder = own.holder AND largest.report_date = own.report_date
),
-- Within a run of like quarters, the two counts keep the same distance.
runs AS (
    SELECT
        bank, report_date, fdic_cert, holder, is_main,
        row_number() OVER (PARTITION BY bank ORDER BY report_date)
            - row_number() OVER (PARTITION BY bank, fdic_cert, holder, is_main ORDER BY report_date) AS run
    FROM states
)
SELECT bank, min(report_date) AS first_date, max(report_date) AS last_date, fdic_cert, holder, is_main
FROM runs
GROUP BY bank, fdic_cert, holder, is_main, run
