-- Layer: studies
-- What followed, signed so that higher is worse.
WITH last_price AS (
    SELECT max(date) AS date FROM prices
),
stocks AS (
    SELECT episodes.*, tickers.ticker
    FROM episodes
    CROSS JOIN (SELECT DISTINCT ticker FROM firm_dates) AS tickers
    WHERE episodes.loss_to <= (SELECT date FROM last_price)
),
-- A stock that stops trading keeps its last price, which understates a failed bank's loss.
stock_losses AS (
    SELECT stocks.episode, stocks.ticker, 1 - closing.return_index / opening.return_index AS loss
    FROM stocks
    ASOF JOIN prices AS opening ON opening.ticker = stocks.ticker AND opening.date <= stocks.loss_from
    ASOF JOIN prices AS closing ON closing.ticker = stocks.ticker AND closing.date <= stocks.loss_to
    WHERE stocks.loss_from - opening.date <= 7 AND closing.date > opening.date
),
banks AS (
    SELECT episodes.*, bank.fdic_cert, bank.total_assets, bank.deposits, bank.report_date
    FROM episodes
    JOIN fdic_financials AS bank ON bank.report_date = date_trunc('quarter', episodes.known_on - $filings__known_after_days::INT + 1)::DATE - 1
),
bank_outcomes AS (
    SELECT
        banks.episode, banks.fdic_cert, banks.total_assets, 'failure' AS outcome,
        coalesce(failures.date <= banks.failures_to, false)::INT AS value
    FROM banks
    LEFT JOIN (SELECT fdic_cert, max(date) AS date FROM bank_failures GROUP BY fdic_cert) AS failures ON failures.fdic_cert = banks.fdic_cert
    JOIN failure_span AS span ON span.listed_from <= banks.known_on AND span.listed_to >= banks.failures_to
    WHERE coalesce(failures.date > banks.known_on, true)
    UNION ALL
    SELECT banks.episode, banks.fdic_cert, banks.total_assets, 'deposit outflow', 1 - later.deposits / banks.deposits
    FROM banks
    JOIN fdic_financials AS later ON later.fdic_cert = banks.fdic_cert AND later.report_date = DATE '2023-06-30'
    WHERE banks.episode = '2023' AND banks.deposits > 0
    UNION ALL
    SELECT
        '2023, a year ahead', filers.fdic_cert, before.total_assets, 'securities loss by 2022Q3',
        (before.unrealized_securities_gain - later.unrealized_securities_gain) / before.tier1_capital
    FROM balance_sheets AS before
    JOIN balance_sheets AS later ON later.basis = before.basis AND later.rssd_id = before.rssd_id AND later.report_date = DATE '2022-09-30'
    JOIN filers ON filers.form = 'call' AND filers.rssd_id = before.rssd_id AND filers.report_date = before.report_date
    WHERE before.basis = 'call_bank' AND before.report_date = DATE '2021-12-31' AND before.tier1_capital > 0
        AND before.total_assets > $inflation__sample_min_assets AND filers.fdic_cert IS NOT NULL
),
found AS (
    SELECT episode, 'stock' AS level, ticker AS subject, 'stock loss' AS outcome, loss AS value FROM stock_losses
    UNION ALL
    SELECT episode, 'bank', fdic_cert::VARCHAR, outcome, value FROM bank_outcomes
    UNION ALL
    SELECT episode, 'bank', fdic_cert::VARCHAR, outcome || ', above $10bn', value FROM bank_outcomes
    WHERE total_assets > 10000 AND outcome IN ('failure', 'deposit outflow')
)
SELECT episode, level, subject, outcome, max(value) AS value FROM found WHERE value IS NOT NULL GROUP BY episode, level, subject, outcome
