-- Layer: marts
WITH required AS (
    SELECT
        ticker, date, debt, market_cap, lrmes, status,
        cash_to_equity_at($cash__q, debt, market_cap, lrmes) AS cash_to_equity,
        12 * year(date) + month(date) AS month_number
    FROM srisk
),
smoothed AS (
    SELECT
        this.ticker, this.date,
        CASE WHEN count(DISTINCT recent.month_number) = 3 THEN avg(recent.cash_to_equity ORDER BY recent.date) END AS mean
    FROM required AS this
    CROSS JOIN (VALUES (0), (1), (2)) AS months (back)
    JOIN required AS recent
        ON recent.ticker = this.ticker AND recent.month_number = this.month_number - months.back AND recent.date <= this.date
    WHERE this.status = 'ok' AND recent.status = 'ok'
    GROUP BY this.ticker, this.date
)
SELECT
    required.ticker,
    required.date,
    cash_to_equity,
    smoothed.mean AS cash_to_equity_3m,
    CASE WHEN cash_to_equity > 0 THEN cash_to_equity * market_cap / (1 - $cash__q) WHEN cash_to_equity <= 0 THEN 0 END
        AS debt_reduction,
    $cash__q AS q,
    debt, market_cap, lrmes, status
FROM required
LEFT JOIN smoothed ON smoothed.ticker = required.ticker AND smoothed.date = required.date
