-- Inputs are shown only for a firm's last figure of each kind, and over all dates would add megabytes.
WITH marked AS (
    SELECT
        *,
        date IN (
            max(date) FILTER (srisk IS NOT NULL) OVER firm, max(date) FILTER (srisk_c IS NOT NULL) OVER firm,
            max(date) FILTER (lrmes_beta IS NOT NULL) OVER firm, max(date) FILTER (asset_volatility IS NOT NULL) OVER firm
        ) AS is_last
    FROM all_market
    WINDOW firm AS (PARTITION BY ticker)
)
SELECT * EXCLUDE (is_last) REPLACE (
    if(is_last, mes, NULL) AS mes,
    if(is_last, correlation, NULL) AS correlation,
    if(is_last, firm_volatility, NULL) AS firm_volatility,
    if(is_last, market_volatility, NULL) AS market_volatility,
    if(is_last, asset_value, NULL) AS asset_value,
    if(is_last, asset_drift, NULL) AS asset_drift,
    if(is_last, equity_volatility, NULL) AS equity_volatility,
    if(is_last, debt_effect, NULL) AS debt_effect,
    if(is_last, equity_effect, NULL) AS equity_effect,
    if(is_last, risk_effect, NULL) AS risk_effect,
    if(is_last, drawdown_addon, NULL) AS drawdown_addon,
    if(is_last, repricing_addon, NULL) AS repricing_addon
)
FROM marked
ORDER BY ticker, date
