-- Layer: marts
WITH contingent AS (
    SELECT
        ticker, date,
        max(srisk_c) FILTER (WHERE scenario = 'low') AS low,
        max(srisk_c) FILTER (WHERE scenario = 'high') AS high
    FROM srisk_c
    WHERE date NOT IN (SELECT date FROM srisk_coverage WHERE measure = 'srisk_c' AND NOT is_complete)
    GROUP BY ticker, date
),
covered AS (
    SELECT ticker, date, market_cap, debt, srisk, greatest(srisk, 0) AS shortfall
    FROM srisk
    WHERE status = 'ok' AND date NOT IN (SELECT date FROM srisk_coverage WHERE measure = 'srisk' AND NOT is_complete)
),
totals AS (
    SELECT
        firm.date,
        lag(firm.date) OVER (ORDER BY firm.date) AS previous_date,
        count(*) AS firms,
        count(*) FILTER (WHERE firm.srisk > 0) AS firms_short,
        sum(firm.shortfall ORDER BY firm.ticker) AS srisk,
        count(contingent.low) AS firms_with_addons,
        CASE WHEN count(contingent.low) > 0 THEN sum(greatest(coalesce(contingent.low, firm.srisk), 0) ORDER BY firm.ticker) END
            AS srisk_c_low,
        CASE WHEN count(contingent.high) > 0 THEN sum(greatest(coalesce(contingent.high, firm.srisk), 0) ORDER BY firm.ticker) END
            AS srisk_c_high,
        sum(firm.market_cap ORDER BY firm.ticker) AS market_cap,
        sum(firm.debt ORDER BY firm.ticker) AS debt
    FROM covered AS firm
    LEFT JOIN contingent ON contingent.ticker = firm.ticker AND contingent.date = firm.date
    GROUP BY firm.date
),
opening AS (
    SELECT totals.date, covered.ticker, covered.debt, covered.shortfall
    FROM totals
    JOIN covered ON covered.date = totals.previous_date
),
-- Each firm that is covered on a date or on the date before.
pairs AS (
    SELECT
        coalesce(closing.date, opening.date) AS date,
        coalesce(closing.ticker, opening.ticker) AS ticker,
        CASE WHEN opening.ticker IS NULL THEN 'joined' WHEN closing.ticker IS NULL THEN 'dropped' ELSE 'stayed' END AS move,
        closing.shortfall - opening.shortfall AS change,
        coalesce(closing.debt, opening.debt) AS debt,
        coalesce(closing.shortfall, opening.shortfall) AS shortfall
    FROM covered AS closing
    FULL JOIN opening ON opening.date = closing.date AND opening.ticker = closing.ticker
),
turnover AS (
    SELECT
        date,
        sum(change ORDER BY ticker) AS same_firms_change,
        count(*) FILTER (WHERE move = 'joined') AS joined,
        count(*) FILTER (WHERE move = 'dropped') AS dropped,
        array_to_string(arg_max(ticker, debt, 4) FILTER (WHERE move = 'joined'), ', ') AS largest_joined,
        array_to_string(arg_max(ticker, debt, 4) FILTER (WHERE move = 'dropped'), ', ') AS largest_dropped,
        coalesce(sum(debt ORDER BY ticker) FILTER (WHERE move <> 'stayed'), 0) AS debt_moved,
        coalesce(sum(shortfall ORDER BY ticker) FILTER (WHERE move <> 'stayed'), 0) AS shortfall_moved
    FROM pairs
    GROUP BY date
),
judged AS (
    SELECT
        totals.*, turnover.same_firms_change, turnover.joined, turnover.dropped, turnover.largest_joined,
        turnover.largest_dropped,
        turnover.joined + turnover.dropped > 0.25 * totals.firms OR turnover.debt_moved > 0.1 * totals.debt
            OR turnover.shortfall_moved > 0.2 * totals.srisk AS is_break
    FROM totals
    LEFT JOIN turnover ON turnover.date = totals.date AND totals.previous_date IS NOT NULL
)
SELECT
    date, firms, firms_short, srisk, firms_with_addons, srisk_c_low, srisk_c_high, market_cap, debt, previous_date,
    same_firms_change AS srisk_same_firms_change,
    joined AS firms_joined,
    dropped AS firms_dropped,
    largest_joined, largest_dropped,
    coalesce(is_break, false) AS coverage_break,
    1 + count(*) FILTER (WHERE is_break) OVER (ORDER BY date) AS coverage_period
FROM judged
