-- The rows of the report, with their peer groups. `wide_tables.py` adds each measure's columns to them.

CREATE TEMP TABLE size_classes AS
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

-- One date a month, so that a daily run makes no larger a page.
CREATE TEMP TABLE shown_dates AS SELECT max(date) AS date FROM firm_dates GROUP BY date_trunc('month', date);

-- A listed firm's peers go by its last known size: its returns often reach much further back than its balance sheets.
CREATE TEMP TABLE market_rows AS
WITH peer_groups AS (
    SELECT ticker, coalesce('with debt ' || label, 'of unknown size') AS peer_group
    FROM (SELECT ticker, arg_max(debt, date) AS debt FROM market_inputs GROUP BY ticker) AS firms
    ASOF LEFT JOIN size_classes ON debt >= lower
)
SELECT ticker, date, peer_group FROM firm_dates JOIN shown_dates USING (date) LEFT JOIN peer_groups USING (ticker);

-- A chunk holds one quarter, or several where the filers are few.
CREATE TEMP TABLE quarter_chunks AS
SELECT
    report_date,
    ((row_number() OVER (ORDER BY report_date) - 1) // greatest(1, getvariable('chunk_rows') // max(count(*)) OVER ()))::INTEGER
        AS quarter_chunk
FROM bank_ratios
GROUP BY report_date;

CREATE TEMP TABLE quarters AS
SELECT
    basis, report_date AS date, quarter_chunk AS chunk, count(*) AS filers, 2 * count_if(source <> 'fdic') > count(*) AS has_filings,
    (basis, report_date) NOT IN (SELECT DISTINCT (basis, report_date) FROM ratio_percentiles) AS is_thin
FROM bank_ratios JOIN quarter_chunks USING (report_date)
GROUP BY basis, report_date, quarter_chunk;

CREATE TEMP VIEW filings_rows AS
SELECT
    basis, bank, own.rssd_id, if(basis = 'call_bank', own.fdic_cert, NULL) AS fdic_cert, report_date, report_date AS date,
    own.total_assets, family, history_chunk, quarter_chunk,
    (SELECT list(label ORDER BY lower) FROM size_classes)[
        nullif(len(list_filter([0] || getvariable('size_breaks'), lambda lower: own.total_assets >= lower)), 0)
    ] AS peer_group
FROM bank_ratios AS own JOIN all_banks USING (bank) JOIN quarter_chunks USING (report_date);
