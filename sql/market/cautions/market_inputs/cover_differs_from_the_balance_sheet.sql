-- Caution: The share count on an SEC filing's cover is under 0.7 or over 5 times that in its balance sheet, and far from the last one.
SELECT firm.ticker, firm.date, regexp_extract(report.note, 'the cover''s share count is [^;]*') AS caution
FROM market_inputs AS firm
JOIN sec_reports AS report ON report.cik = firm.cik AND report.accession = firm.shares_accession
WHERE report.note LIKE '%the cover''s share count is %'
