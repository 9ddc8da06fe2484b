-- Every bank that has a page, and the chunk that holds its history.

-- A ticker leads to the bank that `show` takes it for.
CREATE TEMP TABLE stocks AS
WITH links AS (
    SELECT ticker, rssd_id, name, sector, date FROM firm_dates
    UNION ALL SELECT ticker, rssd_id, name, sector, DATE '1900-01-02' FROM listed_firms
    UNION ALL SELECT ticker, rssd_id, name, sector, DATE '1900-01-01' FROM firms
)
SELECT
    ticker, coalesce(arg_max(rssd_id, (date, rssd_id))::VARCHAR, ticker) AS bank,
    arg_max(nullif(nullif(name, ticker), ''), (date, name)) AS name, arg_max(sector, (date, sector)) AS sector,
    max(date) > DATE '1900-01-02' AS has_prices
FROM links
GROUP BY ticker;

-- A holder and its banks stay in one chunk. The featured families, and then the listed ones, are taken out into chunks
-- of their own, which leaves the other chunks as they were.
CREATE TEMP TABLE all_banks AS
WITH members AS (
    -- The totals of a certificate that later passed to another bank may belong to no institution.
    SELECT
        bank,
        known.* EXCLUDE (bank) REPLACE (
            coalesce(kind, 'bank') AS kind, coalesce(known.name, filed.name) AS name, if(kind IS NULL, filed.size, total_assets) AS total_assets,
            coalesce(fate, 'gone') AS fate, if(kind IS NULL, filed.day, last_report_date) AS last_report_date
        ),
        coalesce(holder::VARCHAR, bank) AS family, coalesce(filings, 0) AS filings
    FROM institutions AS known
    FULL JOIN (
        SELECT bank, count(*) AS filings, max(report_date) AS day, arg_max(name, report_date) AS name, arg_max(total_assets, report_date) AS size
        FROM bank_ratios GROUP BY bank
    ) AS filed USING (bank)
),
families AS (
    SELECT
        family, sum(filings) AS filings, max(total_assets) AS size,
        min(CASE WHEN bank IN (FROM featured_banks) THEN 0 WHEN bank IN (SELECT bank FROM stocks WHERE has_prices) THEN 1 ELSE 2 END) AS tier
    FROM members
    GROUP BY family
),
placed AS (
    SELECT
        family, tier,
        if(tier < 2, sum(filings) OVER (PARTITION BY tier ORDER BY size DESC, family), sum(filings) OVER (ORDER BY size DESC, family))
            - filings AS rows_before
    FROM families
)
SELECT members.* EXCLUDE (filings), (10000 * tier + rows_before // getvariable('chunk_rows'))::INTEGER AS history_chunk
FROM members JOIN placed USING (family);
