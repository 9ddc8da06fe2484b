-- Caution: The count on the cover of an SEC filing is over a tenth above that in its balance sheet.
SELECT
    firm.ticker, firm.date,
    format('its shares rose by {} after the balance sheet of {}, so debt may miss a merger', in_percent(report.shares / report.balance_sheet_shares - 1), report.report_date)
        AS caution
FROM market_inputs AS firm
JOIN sec_reports AS report ON report.cik = firm.cik AND report.accession = firm.shares_accession
WHERE report.shares / report.balance_sheet_shares BETWEEN 1.1 AND 5 AND firm.debt_date <= report.report_date
