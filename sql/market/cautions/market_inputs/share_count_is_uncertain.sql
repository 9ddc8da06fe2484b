-- Caution: The share count rests on a split that was inferred from later filings or from the closes, or the closes hint at one that is not applied. Or it jumped for no reason that filings show.
SELECT
    firm.ticker, firm.date,
    CASE
        WHEN coalesce(y9c.note, sec.note) LIKE '%is inferred%' THEN 'market cap rests on a split that is inferred from a jump in filed shares'
        WHEN coalesce(y9c.note, sec.note) LIKE '%reverse split%cents' THEN 'market cap rests on a reverse split that only the cents of its closes show'
        WHEN coalesce(y9c.note, sec.note) LIKE '%from the cents' THEN 'market cap rests on a split that only the cents of its closes show'
        WHEN coalesce(y9c.note, sec.note) LIKE '%is not applied'
            THEN 'many closes end in fractions of a cent, and if a split that no share count confirms is the cause, market cap is too low'
        WHEN coalesce(y9c.note, sec.note) LIKE '%for no reason%' THEN 'the filed ' || coalesce(y9c.note, sec.note)
    END AS caution
FROM market_inputs AS firm
LEFT JOIN share_counts AS y9c
    ON y9c.ticker = firm.ticker AND y9c.rssd_id = firm.rssd_id AND y9c.report_date = firm.shares_date
    AND firm.market_cap_source = 'filed_shares'
LEFT JOIN sec_share_counts AS sec ON sec.ticker = firm.ticker AND sec.accession = firm.shares_accession
