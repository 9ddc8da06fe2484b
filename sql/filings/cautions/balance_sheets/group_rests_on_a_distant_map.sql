-- Caution: Several banks are summed to a holder by a structure file dated over two years away, and no Y-9C can confirm the sum.
SELECT
    'call_group' AS basis, holders.group_rssd_id AS rssd_id, holders.report_date,
    format('its banks are grouped by a structure file of {}, so it may hold a bank it did not own at the time', max(holders.link_date))
        AS caution
FROM holders
ANTI JOIN filers AS holder
    ON holder.form = 'y9c' AND holder.rssd_id = holders.group_rssd_id AND holder.report_date = holders.report_date
GROUP BY holders.group_rssd_id, holders.report_date
HAVING count(*) > 1 AND max(abs(holders.link_date - holders.report_date)) > 731
