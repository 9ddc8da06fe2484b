-- Blocks: No price, balance sheet or share count is from later than the date it serves.
SELECT firm.ticker, firm.date, firm.price_date, firm.debt_date, firm.shares_date
FROM market_inputs AS firm
LEFT JOIN sec_reports AS debt ON debt.cik = firm.cik AND debt.accession = firm.debt_accession
LEFT JOIN sec_reports AS shares ON shares.cik = firm.cik AND shares.accession = firm.shares_accession
WHERE firm.date < greatest(
    firm.price_date,
    coalesce(debt.filed, firm.debt_date + $filings__known_after_days::INT),
    coalesce(shares.filed, firm.shares_date + $filings__known_after_days::INT)
)
