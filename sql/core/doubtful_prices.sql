-- A real crash is not undone the next day. A price that halves or doubles and comes straight back is a misprint.
WITH days AS (
    SELECT
        ticker, date,
        return_index / lag(return_index) OVER in_time AS jump,
        lead(return_index) OVER in_time / lag(return_index) OVER in_time AS two_day_move
    FROM prices
    WINDOW in_time AS (PARTITION BY ticker ORDER BY date)
)
SELECT
    ticker, date,
    format('the price of {} on {} is {:.3g} times that of the day before and is back the day after', ticker, date, jump) AS caution
FROM days
WHERE abs(ln(jump)) > ln(2) AND abs(ln(two_day_move)) < 0.2 * abs(ln(jump))
