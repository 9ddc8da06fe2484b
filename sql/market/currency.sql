-- Layer: core
-- No currency is converted, so a data folder has one. US filings are in dollars; otherwise the firms' index tells.
WITH by_index AS (
    SELECT
        CASE
            WHEN regexp_matches(market_index, '^\^?(GSPC|SP500TR|DJI|IXIC|NDX|RUT|BKX|KRX|SPY)') THEN '$'
            WHEN regexp_matches(market_index, '^\^?(STOXX|SX[5X7][EP]|GDAXI|DAX|FCHI|CAC|IBEX|AEX|BFX|ATX|N100|FTSEMIB|ISEQ)') THEN '€'
            WHEN regexp_matches(market_index, '^\^?(FTSE|UKX|FTAS)') THEN '£'
            WHEN regexp_matches(market_index, '^\^?(N225|NKY|TPX)') THEN '¥'
            ELSE ''
        END AS sign
    FROM (SELECT DISTINCT market_index FROM firm_dates) AS used
)
SELECT coalesce(
    $market__currency::VARCHAR,
    CASE WHEN EXISTS (SELECT 1 FROM filers) OR EXISTS (SELECT 1 FROM sec_reports) THEN '$' END,
    (SELECT if(count(DISTINCT sign) > 1, '', min(sign)) FROM by_index),
    '$'
) AS sign
