-- Caution: Debt or market cap is in another currency than the data folder's, which the index tells or `market.currency` sets.
--  Or the folder's is unknown, and only one of the two states a currency other than the US dollar.
WITH stated AS (
    SELECT
        ticker, date, debt_currency, market_cap_currency, coalesce(debt_currency, market_cap_currency) AS code,
        CASE code WHEN 'USD' THEN '$' WHEN 'EUR' THEN '€' WHEN 'GBP' THEN '£' WHEN 'JPY' THEN '¥' WHEN 'CAD' THEN 'C$' ELSE code END
            AS own_sign
    FROM market_inputs
    WHERE status = 'ok'
)
SELECT
    ticker, date,
    CASE
        WHEN market_cap_currency IS NULL THEN format('its debt is in {}, and its market cap states no currency', code)
        WHEN debt_currency IS NULL THEN format('its market cap is in {}, and its debt states no currency', code)
        ELSE format('its amounts are in {}, and are not converted to the currency of the totals', code)
    END AS caution
FROM stated, currency
WHERE if(
    currency.sign = '',
    code <> 'USD' AND debt_currency IS DISTINCT FROM market_cap_currency,
    trim(currency.sign) NOT IN (code, own_sign) AND NOT (code = 'USD' AND contains(currency.sign, '$'))
)
