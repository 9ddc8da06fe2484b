-- Caution: The balance sheet or share count is over half a year old, unless the Call Reports that were known by the date show that
--  the firm's banks have since changed by under 10%, or nothing is known of them and `source_cautions` says it for most firms.
--  Or a plain balance sheet repeats the one before it.
WITH old AS (
    SELECT ticker, date, rssd_id, least(debt_date, shares_date) AS report_date, debt + book_equity AS total_assets
    FROM market_inputs
    WHERE date - least(debt_date, shares_date) > 183
),
banks AS (
    SELECT rssd_id, report_date, total_assets, report_date + $filings__known_after_days::INT AS known_on
    FROM balance_sheets
    WHERE basis = 'call_group' AND status = 'ok'
),
compared AS (
    SELECT
        old.ticker, old.date, old.report_date,
        CASE WHEN latest.report_date > old.report_date THEN latest.total_assets / coalesce(earlier.total_assets, old.total_assets) END
            AS growth
    FROM old
    ASOF LEFT JOIN banks AS latest ON latest.rssd_id = old.rssd_id AND latest.known_on <= old.date
    LEFT JOIN banks AS earlier ON earlier.rssd_id = old.rssd_id AND earlier.report_date = old.report_date
),
repeats AS (
    SELECT ticker, report_date
    FROM given_balance_sheets
    QUALIFY coalesce(total_liabilities, total_assets - equity)
        = lag(coalesce(total_liabilities, total_assets - equity)) OVER (PARTITION BY ticker ORDER BY report_date)
)
SELECT ticker, date, format('it rests on a filing of {}, which is over half a year old', report_date) AS caution
FROM compared
WHERE coalesce(
    abs(growth - 1) >= 0.1,
    NOT EXISTS (SELECT 1 FROM source_cautions AS said WHERE said.date = compared.date AND said.debt_date = compared.report_date)
)
UNION ALL
SELECT firm.ticker, firm.date, 'its plain balance sheet repeats the one before, so debt may be stale'
FROM market_inputs AS firm
JOIN repeats ON repeats.ticker = firm.ticker AND repeats.report_date = firm.debt_date
WHERE firm.debt_source = 'plain'
