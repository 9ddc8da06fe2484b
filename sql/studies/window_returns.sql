-- Layer: core
WITH daily AS (
    SELECT
        ticker, date, return_index,
        lag(date) OVER days AS previous_date,
        ln(return_index / lag(return_index) OVER days) AS log_return
    FROM prices
    WINDOW days AS (PARTITION BY ticker ORDER BY date)
),
listed AS (
    SELECT
        span.purpose, span.study, span.start_date, span.end_date, firms.ticker, firms.rssd_id,
        coalesce(firms.market_index, upper($market__index)) AS market_index
    FROM study_windows AS span
    JOIN listed_firms AS firms
        ON is_valid_on(span.start_date, firms.valid_from, firms.valid_to)
    WHERE firms.rssd_id IS NOT NULL
),
ends AS (
    SELECT listed.*, closing.date AS last_price_date, ln(closing.return_index / opening.return_index) AS log_return
    FROM listed
    ASOF JOIN prices AS opening ON opening.ticker = listed.ticker AND opening.date < listed.start_date
    ASOF JOIN prices AS closing ON closing.ticker = listed.ticker AND closing.date <= listed.end_date
    WHERE listed.start_date - opening.date <= $studies__max_price_age_days + 1
),
-- The index's days come first, so that a firm's are found by date and not among all of its history.
market_days AS MATERIALIZED (
    SELECT spans.start_date, market.ticker, market.date, market.previous_date, market.log_return
    FROM (SELECT DISTINCT start_date, market_index FROM listed) AS spans
    JOIN daily AS market
        ON market.ticker = spans.market_index
        AND market.date BETWEEN spans.start_date - $studies__beta_days::INT AND spans.start_date - 1
),
market_models AS (
    SELECT
        ends.purpose, ends.study, ends.ticker,
        regr_slope(firm.log_return, market.log_return ORDER BY firm.date) AS beta,
        regr_r2(firm.log_return, market.log_return ORDER BY firm.date) AS explained,
        var_samp(firm.log_return ORDER BY firm.date) AS variance
    FROM ends
    JOIN market_days AS market ON market.ticker = ends.market_index AND market.start_date = ends.start_date
    JOIN daily AS firm
        ON firm.ticker = ends.ticker AND firm.date = market.date AND firm.previous_date = market.previous_date
    GROUP BY ends.purpose, ends.study, ends.ticker
    HAVING count(*) >= $studies__min_beta_returns AND var_samp(market.log_return) > 0
)
SELECT
    ends.purpose, ends.study, ends.ticker, ends.rssd_id, ends.start_date, ends.end_date, ends.last_price_date,
    CASE WHEN ends.last_price_date >= ends.start_date THEN ends.log_return END AS log_return,
    model.beta,
    sqrt(252 * model.variance * abs(1 - model.explained)) AS idiosyncratic_volatility
FROM ends
LEFT JOIN market_models AS model
    ON model.purpose = ends.purpose AND model.study = ends.study AND model.ticker = ends.ticker
-- A bank with two classes of stock counts once.
QUALIFY row_number() OVER (
    PARTITION BY ends.purpose, ends.study, ends.rssd_id ORDER BY ends.last_price_date DESC, ends.ticker
) = 1
