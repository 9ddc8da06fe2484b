-- Caution: The share count rests on a split that was inferred from later filings, or it jumped for no reason that filings show.
SELECT
    firm.ticker, firm.date,
    CASE
        WHEN counted.note LIKE '%is inferred%' THEN 'market cap rests on a split that is inferred from a jump in filed shares'
        WHEN counted.note LIKE '%for no reason%' THEN 'the filed ' || counted.note
    END AS caution
FROM market_inputs AS firm
JOIN share_counts AS counted
    ON counted.ticker = firm.ticker AND counted.rssd_id = firm.rssd_id AND counted.report_date = firm.shares_date
