-- Layer: core
WITH known_y9c AS (
    SELECT ticker, rssd_id, report_date, shares, split_factor, report_date + $filings__known_after_days::INT AS known_on
    FROM share_counts
    WHERE shares IS NOT NULL
),
known_sec AS (
    SELECT ticker, cik, accession, filed, shares_date, shares, split_factor
    FROM sec_share_counts
    WHERE shares IS NOT NULL
),
candidates AS (
    SELECT
        firm.ticker, firm.date, 'filed_shares' AS market_cap_source, counted.report_date AS shares_date,
        NULL AS accession, counted.shares, counted.split_factor
    FROM firm_dates AS firm
    ASOF JOIN known_y9c AS counted
        ON counted.ticker = firm.ticker AND counted.rssd_id = firm.rssd_id AND counted.known_on <= firm.date
    UNION ALL
    SELECT firm.ticker, firm.date, 'sec_shares', counted.shares_date, counted.accession, counted.shares, counted.split_factor
    FROM firm_dates AS firm
    ASOF JOIN known_sec AS counted ON counted.ticker = firm.ticker AND counted.cik = firm.cik AND counted.filed <= firm.date
)
SELECT
    ticker, date, market_cap_source, shares_date, accession AS shares_accession, shares, split_factor,
    date - shares_date <= $filings__expires_after_days AS is_current
FROM candidates
QUALIFY row_number() OVER (PARTITION BY ticker, date ORDER BY shares_date DESC, market_cap_source) = 1
