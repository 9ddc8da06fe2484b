-- Caution: A filer that held a tenth of all assets is missing.
SELECT basis, date AS report_date, caution FROM filing_coverage WHERE measure = 'balance_sheets'
