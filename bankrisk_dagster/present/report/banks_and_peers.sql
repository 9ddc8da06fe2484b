-- The banks, dates and peer groups of the report. `wide_tables.py` adds each measure's columns to the `shown_*` tables.
-- They are not temporary, since a second connection reads them.

CREATE TABLE memory.size_classes AS
WITH bounds AS (
    SELECT lower, lead(lower) OVER (ORDER BY lower) AS upper FROM unnest([0] || getvariable('size_breaks')) AS breaks(lower)
)
SELECT
    lower,
    CASE
        WHEN lower = 0 THEN format('under {}{:g}bn', sign, upper / 1000)
        WHEN upper IS NULL THEN format('over {}{:g}bn', sign, lower / 1000)
        ELSE format('{}{:g}bn to {}{:g}bn', sign, lower / 1000, sign, upper / 1000)
    END AS label
FROM bounds, currency;

-- A listed firm's peers go by its last known size: its returns often reach much further back than its balance sheets.
CREATE TABLE memory.market_peer_groups AS
SELECT ticker, coalesce('listed firms with debt ' || label, 'listed firms of unknown size') AS peer_group
FROM (SELECT ticker, arg_max(debt, date) AS debt FROM market_inputs GROUP BY ticker) AS firms
ASOF LEFT JOIN size_classes ON debt >= lower;

-- One date a month, so that a daily run makes no larger a page.
CREATE TABLE memory.shown_dates AS SELECT max(date) AS date FROM firm_dates GROUP BY date_trunc('month', date);

CREATE TABLE memory.market_rows AS
SELECT ticker, date, peer_group FROM firm_dates JOIN shown_dates USING (date) LEFT JOIN market_peer_groups USING (ticker);

CREATE TABLE memory.filings_rows AS
SELECT basis, rssd_id, report_date, report_date AS date, 'filers with assets ' || label AS peer_group, is_top_tier, total_assets
FROM balance_sheets
ASOF LEFT JOIN size_classes ON total_assets >= lower;

CREATE TABLE memory.all_banks AS
WITH filed AS (
    SELECT
        rssd_id, arg_max(name, (report_date, basis)) AS name, arg_max(total_assets, (report_date, basis)) AS size,
        max(report_date) AS last_filed
    FROM balance_sheets
    GROUP BY rssd_id
),
listed AS (
    SELECT ticker, arg_max(rssd_id, date) AS rssd_id, arg_max(name, date) AS name, arg_max(sector, date) AS sector
    FROM firm_dates
    GROUP BY ticker
    UNION ALL
    SELECT ticker, max(rssd_id), max(name), max(sector) FROM listed_firms ANTI JOIN firm_dates USING (ticker) GROUP BY ticker
),
held AS (SELECT rssd_id, arg_max(group_rssd_id, report_date) AS holder FROM holders GROUP BY rssd_id),
own_certificates AS (SELECT rssd_id, max(fdic_cert) AS fdic_cert FROM insured_banks GROUP BY rssd_id),
-- A holder is shown with its largest bank's certificate.
largest_certificates AS (
    SELECT holder AS rssd_id, arg_max(fdic_cert, (last_filed, size)) AS fdic_cert
    FROM held JOIN own_certificates USING (rssd_id) JOIN filed USING (rssd_id)
    GROUP BY holder
),
known AS (
    SELECT
        coalesce(ticker, rssd_id::VARCHAR) AS id, ticker, rssd_id, sector, size, nullif(holder, rssd_id) AS holder,
        coalesce(nullif(listed.name, ticker), filed.name, ticker, 'RSSD ' || rssd_id) AS name,
        coalesce(own_certificates.fdic_cert, largest_certificates.fdic_cert) AS fdic_cert,
        -- Histories for thousands of small banks would outweigh the rest of the page.
        ticker IS NOT NULL OR row_number() OVER (ORDER BY ticker IS NOT NULL, size DESC NULLS LAST, rssd_id) <= 300
            OR coalesce(rssd_id IN (SELECT rssd_id FROM featured_banks), false) AS has_history
    FROM filed
    FULL JOIN listed USING (rssd_id)
    LEFT JOIN held USING (rssd_id)
    LEFT JOIN own_certificates USING (rssd_id)
    LEFT JOIN largest_certificates USING (rssd_id)
)
FROM known
UNION ALL
SELECT coalesce(rssd_id::VARCHAR, 'CERT-' || fdic_cert), NULL, rssd_id, NULL, size, NULL, name, fdic_cert, true
FROM featured_banks
ANTI JOIN known USING (rssd_id);

CREATE VIEW memory.shown_market AS FROM memory.market_rows;

-- Every filer's last filing, and as many of the latest quarters of the banks with a history as keep the page small.
CREATE TABLE memory.shown_filings AS
WITH histories AS (FROM filings_rows WHERE rssd_id IN (SELECT rssd_id FROM all_banks WHERE has_history))
(FROM histories QUALIFY count(*) OVER (ORDER BY date DESC) <= 60000)
UNION
(FROM filings_rows SEMI JOIN (SELECT basis, rssd_id, max(date) AS date FROM filings_rows GROUP BY ALL) USING (basis, rssd_id, date));
