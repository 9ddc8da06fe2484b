-- Layer: core
-- A month's figure is often dated on its last calendar day. It belongs to the last trading day.
WITH last_prices AS (
    SELECT ticker, max(date) AS date FROM prices GROUP BY ticker
),
dated AS (
    SELECT
        given.ticker, given.date AS given_date, given.market_cap, given.source_file, given.currency,
        CASE
            WHEN given.date = last_day(given.date) AND given.date - traded.date <= 4
                -- Where prices end, the days between must be a weekend, or the figure could be from after them.
                AND (last_prices.date > given.date OR (isodow(traded.date) = 5 AND given.date - traded.date <= 2))
                THEN traded.date
            ELSE given.date
        END AS date
    FROM given_market_caps AS given
    ASOF LEFT JOIN prices AS traded ON traded.ticker = given.ticker AND traded.date <= given.date
    LEFT JOIN last_prices ON last_prices.ticker = given.ticker
    WHERE given.market_cap > 0
)
SELECT dated.ticker, dated.date, dated.market_cap * coalesce(unit.scale, 1) AS market_cap, dated.source_file, dated.currency
FROM dated
LEFT JOIN given_units AS unit
    ON unit.ticker = dated.ticker AND unit.source_file = dated.source_file AND unit.figure = 'market_cap'
QUALIFY row_number() OVER (PARTITION BY dated.ticker, dated.date ORDER BY dated.given_date) = 1
