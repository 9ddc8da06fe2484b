-- Caution: Neither the file of market caps nor that of balance sheets states a unit, and the two cannot both be in millions.
SELECT
    firm.ticker, firm.date,
    format('no file states its unit, and the {} in {} was rescaled to fit the other', replace(unit.figure, '_', ' '), unit.source_file) AS caution
FROM market_inputs AS firm
JOIN given_units AS unit ON unit.ticker = firm.ticker
WHERE NOT unit.is_certain AND (firm.market_cap_source = 'given' OR firm.debt_source = 'plain')
