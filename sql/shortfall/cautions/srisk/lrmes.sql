-- Caution: Inherited from `lrmes`, without what concerns a simulation that the row does not use.
SELECT firm.ticker, firm.date, part.caution
FROM srisk AS firm
JOIN (SELECT ticker, date, unnest(split(caution, '; ')) AS caution FROM lrmes) AS part
    ON part.ticker = firm.ticker AND part.date = firm.date
WHERE firm.lrmes_method = 'simulated' OR NOT starts_with(part.caution, 'the simulated LRMES')
