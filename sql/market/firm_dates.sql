-- Layer: core
WITH firm_prices AS (
    SELECT ticker, date
    FROM prices
    WHERE NOT is_index(ticker) AND ticker <> upper($market__index)
        AND ticker NOT IN (SELECT market_index FROM firms WHERE market_index IS NOT NULL)
        AND date <= coalesce($market__end::DATE, date)
),
index_days AS (
    SELECT date FROM prices WHERE ticker = upper($market__index)
),
-- The index knows the holidays, which some vendors fill in. Outside its span the firms' own days serve.
trading_days AS (
    SELECT date FROM index_days WHERE date <= (SELECT max(date) FROM firm_prices)
    UNION
    SELECT date FROM firm_prices
    WHERE coalesce(date NOT BETWEEN (SELECT min(date) FROM index_days) AND (SELECT max(date) FROM index_days), true)
),
calendar AS (
    SELECT
        date,
        min(date) OVER (ORDER BY date ROWS BETWEEN $market__max_price_age PRECEDING AND CURRENT ROW) AS fresh_from,
        CASE $market__frequency
            WHEN 'daily' THEN date
            WHEN 'weekly' THEN date_trunc('week', date)
            WHEN 'monthly' THEN date_trunc('month', date)
            ELSE date_trunc('quarter', date)
        END AS period
    FROM trading_days
),
period_ends AS (
    SELECT max(date) AS date, max(fresh_from) AS fresh_from FROM calendar GROUP BY period
),
wanted AS (
    SELECT tickers.ticker, period_ends.date, period_ends.fresh_from
    FROM (SELECT DISTINCT ticker FROM firm_prices) AS tickers
    CROSS JOIN period_ends
    WHERE period_ends.date >= coalesce($market__start::DATE, period_ends.date)
        AND (len($market__tickers::VARCHAR[]) = 0 OR tickers.ticker IN (SELECT upper(unnest($market__tickers::VARCHAR[]))))
)
SELECT
    wanted.ticker,
    wanted.date,
    firms.rssd_id,
    coalesce(firms.name, wanted.ticker) AS name,
    firms.sector,
    coalesce(firms.market_index, upper($market__index)) AS market_index,
    firms.k,
    latest.date AS price_date,
    wanted.fresh_from,
    firms.cik
FROM wanted
ASOF JOIN firm_prices AS latest ON latest.ticker = wanted.ticker AND latest.date <= wanted.date
LEFT JOIN listed_firms AS firms
    ON firms.ticker = wanted.ticker
    AND is_valid_on(wanted.date, firms.valid_from, firms.valid_to)
WHERE latest.date >= wanted.fresh_from
