-- `previous` is the database that the last run published. Zones and SRISK compare each bank's latest figure in both.
WITH zones_now AS (
    SELECT basis, rssd_id, max(report_date) AS report_date, arg_max(zone, report_date) AS zone
    FROM csi WHERE basis <> 'call_group' AND zone IS NOT NULL GROUP BY basis, rssd_id
),
zones_before AS (
    SELECT basis, rssd_id, max(report_date) AS report_date, arg_max(zone, report_date) AS zone
    FROM previous.csi WHERE zone IS NOT NULL GROUP BY basis, rssd_id
),
srisk_now AS (
    SELECT ticker, rssd_id, name, date, srisk, market_cap FROM srisk WHERE srisk IS NOT NULL
    QUALIFY date = max(date) OVER (PARTITION BY ticker)
),
srisk_before AS (
    SELECT ticker, max(date) AS date, arg_max(srisk, date) AS srisk FROM previous.srisk WHERE srisk IS NOT NULL GROUP BY ticker
),
-- A code that only one run's item map loaded is no restatement.
common_codes AS (
    SELECT code FROM item_terms INTERSECT SELECT code FROM previous.item_terms
),
cells_now AS NOT MATERIALIZED (FROM filing_cells WHERE $in_changed_quarters),
cells_before AS NOT MATERIALIZED (FROM previous.filing_cells WHERE $in_changed_quarters),
differing_filings AS (
    SELECT form, rssd_id, report_date
    FROM (SELECT form, rssd_id, report_date, sum(hash(code, value)) AS content FROM cells_now GROUP BY ALL) AS new
    JOIN (SELECT form, rssd_id, report_date, sum(hash(code, value)) AS content FROM cells_before GROUP BY ALL) AS old
        USING (form, rssd_id, report_date)
    WHERE new.content <> old.content
),
differing_cells AS (
    SELECT form, rssd_id, report_date, code, old.value AS before, new.value AS after
    FROM (FROM cells_now SEMI JOIN differing_filings USING (form, rssd_id, report_date)) AS new
    FULL JOIN (FROM cells_before SEMI JOIN differing_filings USING (form, rssd_id, report_date)) AS old
        USING (form, rssd_id, report_date, code)
    WHERE new.value IS DISTINCT FROM old.value AND code IN (FROM common_codes)
)
SELECT
    'zone' AS kind, coalesce(sheet.name, new.rssd_id::VARCHAR) AS subject, new.rssd_id, NULL::VARCHAR AS ticker,
    new.report_date AS date,
    format('CSI moved from {} ({}) to {}', old.zone, old.report_date, new.zone) AS message
FROM zones_now AS new
JOIN zones_before AS old USING (basis, rssd_id)
JOIN balance_sheets AS sheet
    ON sheet.basis = new.basis AND sheet.rssd_id = new.rssd_id AND sheet.report_date = new.report_date
WHERE new.zone <> old.zone
UNION ALL
SELECT
    'srisk', new.name, new.rssd_id, ticker, new.date,
    format('SRISK moved from {:,.0f} million ({}) to {:,.0f} million', old.srisk, old.date, new.srisk)
FROM srisk_now AS new
JOIN srisk_before AS old USING (ticker)
WHERE abs(new.srisk - old.srisk) >= $large_srisk_move * new.market_cap
UNION ALL
SELECT
    'restated', coalesce(filers.name, rssd_id::VARCHAR), rssd_id, NULL, report_date,
    format(
        'Cells changed: {}. The largest is {}',
        count(*),
        arg_max(
            code || ', from ' || coalesce(before::BIGINT::VARCHAR, 'blank') || ' to ' || coalesce(after::BIGINT::VARCHAR, 'blank'),
            (abs(coalesce(after, 0) - coalesce(before, 0)), code)
        )
    )
FROM differing_cells
JOIN filers USING (form, rssd_id, report_date)
GROUP BY form, rssd_id, report_date, filers.name
