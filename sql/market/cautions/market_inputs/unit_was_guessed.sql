-- Caution: A file was rescaled, though neither it nor the other states a unit, or though a collapsed stock could explain the gap.
SELECT
    firm.ticker, firm.date,
    format('the {} in {} states no unit, and was rescaled on a guess', replace(unit.figure, '_', ' '), unit.source_file) AS caution
FROM market_inputs AS firm
JOIN given_units AS unit ON unit.ticker = firm.ticker
WHERE NOT unit.is_certain AND (firm.market_cap_source = 'given' OR firm.debt_source = 'plain')
