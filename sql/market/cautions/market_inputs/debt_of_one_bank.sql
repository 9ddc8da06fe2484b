-- Caution: Debt is from the Call Report of a bank that has a holder.
SELECT firm.ticker, firm.date, 'debt is that of one bank of a holding company, so it may be too low' AS caution
FROM market_inputs AS firm
JOIN holders ON holders.rssd_id = firm.rssd_id AND holders.report_date = firm.debt_date
WHERE firm.debt_source = 'call_bank' AND holders.group_rssd_id <> holders.rssd_id
