-- Warns: Debt from a Call Report is that of a bank with no holder.
SELECT
    ticker AS subject,
    'debt is that of one bank, which has a holder, ' || when_found(date)
        || '; it may be too low. Name the holder in firms.csv or add a plain balance sheet' AS message
FROM market_inputs
JOIN holders ON holders.rssd_id = market_inputs.rssd_id AND holders.report_date = market_inputs.debt_date
WHERE debt_source = 'call_bank' AND holders.group_rssd_id <> holders.rssd_id
GROUP BY ticker
