-- Layer: core
-- The last market date of a quarter stands for its end, if it falls in the last ten days.
WITH quarter_ends AS (
    SELECT
        merton.ticker, merton.date, firm.rssd_id, firm.sector, merton.asset_value, merton.asset_volatility,
        last_day(date_trunc('quarter', merton.date) + INTERVAL 2 MONTH) AS report_date
    FROM merton_volatility AS merton
    JOIN firm_dates AS firm ON firm.ticker = merton.ticker AND firm.date = merton.date
    WHERE merton.asset_volatility > 0
)
SELECT
    ticker, report_date, date, rssd_id, asset_value,
    asset_volatility AS conditions,
    rssd_id IS NOT NULL OR coalesce(lower(sector), 'bank') = 'bank' AS is_bank
FROM quarter_ends
WHERE report_date - date < 10
QUALIFY row_number() OVER (PARTITION BY ticker, report_date ORDER BY date DESC) = 1
