-- Caution: A bank that no structure file lists later merged into one of the group's banks, and has 5% of the group's assets or
--  more. Both the group and that bank's own `call_group` row are marked, unless the holder's Y-9C can settle it.
WITH strays AS (
    SELECT stray.rssd_id, stray.report_date, stray.group_name AS name, buyer.group_rssd_id, buyer.group_name
    FROM holders AS stray
    JOIN recorded_mergers AS deal
        ON deal.predecessor_rssd_id = stray.rssd_id AND deal.date > stray.report_date AND deal.deal_kind <> 'failure'
    JOIN holders AS buyer ON buyer.rssd_id = deal.successor_rssd_id AND buyer.report_date = stray.report_date
    ANTI JOIN filers AS holder
        ON holder.form = 'y9c' AND holder.rssd_id = buyer.group_rssd_id AND holder.report_date = stray.report_date
    JOIN balance_sheets AS own
        ON own.basis = 'call_bank' AND own.rssd_id = stray.rssd_id AND own.report_date = stray.report_date
    JOIN balance_sheets AS banks
        ON banks.basis = 'call_group' AND banks.rssd_id = buyer.group_rssd_id AND banks.report_date = stray.report_date
    WHERE stray.link_date IS NULL AND own.total_assets >= 0.05 * banks.total_assets
)
SELECT
    'call_group' AS basis, group_rssd_id AS rssd_id, report_date,
    format('the group may lack {}, which no structure file lists and which later merged into it', coalesce(name, 'RSSD ' || rssd_id))
        AS caution
FROM strays
UNION ALL
SELECT 'call_group', rssd_id, report_date, 'no structure file lists this bank, so it may be part of a larger group'
FROM strays
