-- Layer: core
-- A second share class would count the filer's debt twice.
WITH second_tickers AS (
    SELECT
        ticker, date,
        if(rssd_id IS NULL, 'CIK', 'RSSD id') AS shared_id,
        min(ticker) OVER (PARTITION BY coalesce(rssd_id, -cik), date) AS first_ticker
    FROM firm_dates
    WHERE coalesce(rssd_id, cik) IS NOT NULL
    QUALIFY ticker <> first_ticker
),
given_caps AS (
    SELECT firm.ticker, firm.date, given.market_cap, given.currency
    FROM firm_dates AS firm
    ASOF JOIN dated_market_caps AS given ON given.ticker = firm.ticker AND given.date <= firm.date
    WHERE given.date >= firm.fresh_from
),
filed_caps AS (
    SELECT
        firm.ticker, firm.date, counted.market_cap_source, counted.shares, counted.shares_date, counted.shares_accession,
        counted.split_factor, prices.price
    FROM firm_dates AS firm
    JOIN firm_shares AS counted ON counted.ticker = firm.ticker AND counted.date = firm.date
    JOIN prices ON prices.ticker = firm.ticker AND prices.date = firm.price_date
    ANTI JOIN given_caps ON given_caps.ticker = firm.ticker AND given_caps.date = firm.date
    WHERE counted.is_current AND prices.price > 0
),
caps AS (
    SELECT ticker, date, currency FROM given_caps
    UNION ALL
    SELECT ticker, date, 'USD' FROM filed_caps
),
clashes AS (
    SELECT
        ticker, date,
        format('its debt is in {} and its market cap in {}. No currency is converted, so give both in one', debt_currency, caps.currency)
            AS detail
    FROM firm_debts
    JOIN caps USING (ticker, date)
    WHERE is_current AND debt_currency <> caps.currency
),
debts AS (
    SELECT ticker, date, debt_source, debt_date, debt_accession, debt, book_equity, debt_currency
    FROM firm_debts
    ANTI JOIN second_tickers USING (ticker, date)
    ANTI JOIN clashes USING (ticker, date)
    WHERE is_current
)
SELECT
    firm.ticker,
    firm.date,
    firm.rssd_id,
    firm.name,
    coalesce(given_caps.market_cap, filed_caps.shares * filed_caps.split_factor * filed_caps.price) AS market_cap,
    CASE WHEN given_caps.ticker IS NOT NULL THEN 'given' ELSE filed_caps.market_cap_source END AS market_cap_source,
    filed_caps.shares AS filed_shares,
    filed_caps.shares_date,
    filed_caps.split_factor,
    filed_caps.price,
    firm.price_date,
    debts.debt,
    debts.debt_source,
    debts.debt_date,
    debts.book_equity,
    CASE
        WHEN second_tickers.ticker IS NOT NULL
            THEN format('its {} is counted under {}', second_tickers.shared_id, second_tickers.first_ticker)
        WHEN clashes.ticker IS NOT NULL THEN 'debt and market cap are in different currencies'
        WHEN debts.debt IS NULL THEN 'no current balance sheet'
        WHEN coalesce(given_caps.ticker, filed_caps.ticker) IS NULL THEN 'no market cap'
        ELSE 'ok'
    END AS status,
    CASE
        WHEN second_tickers.ticker IS NOT NULL THEN NULL
        WHEN clashes.ticker IS NOT NULL THEN clashes.detail
        WHEN debts.debt IS NULL THEN gaps.why_no_debt
        WHEN coalesce(given_caps.ticker, filed_caps.ticker) IS NULL THEN gaps.why_no_market_cap
    END AS status_detail,
    firm.cik,
    debts.debt_accession,
    filed_caps.shares_accession,
    debts.debt_currency,
    caps.currency AS market_cap_currency
FROM firm_dates AS firm
JOIN input_gaps AS gaps ON gaps.ticker = firm.ticker AND gaps.date = firm.date
LEFT JOIN second_tickers ON second_tickers.ticker = firm.ticker AND second_tickers.date = firm.date
LEFT JOIN debts ON debts.ticker = firm.ticker AND debts.date = firm.date
LEFT JOIN given_caps ON given_caps.ticker = firm.ticker AND given_caps.date = firm.date
LEFT JOIN filed_caps ON filed_caps.ticker = firm.ticker AND filed_caps.date = firm.date
LEFT JOIN caps ON caps.ticker = firm.ticker AND caps.date = firm.date
LEFT JOIN clashes ON clashes.ticker = firm.ticker AND clashes.date = firm.date
