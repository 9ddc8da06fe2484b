-- Layer: core
WITH known_filings AS (
    SELECT
        sheet.basis, sheet.rssd_id, sheet.report_date, sheet.total_liabilities, sheet.equity,
        sheet.report_date + $filings__known_after_days::INT AS known_on,
        -- The stock of a bank that has a holder is the holder's, whose debt any other source gives better.
        CASE WHEN holders.group_rssd_id <> sheet.rssd_id THEN 2 ELSE 0 END AS precedence
    FROM balance_sheets AS sheet
    LEFT JOIN holders ON holders.rssd_id = sheet.rssd_id AND holders.report_date = sheet.report_date
    WHERE sheet.basis <> 'call_group' AND sheet.status = 'ok' AND sheet.total_liabilities IS NOT NULL
),
known_plain AS (
    SELECT
        sheet.ticker, report_date, sheet.currency, coalesce(unit.scale, 1) * coalesce(equity, total_assets - total_liabilities) AS equity,
        coalesce(unit.scale, 1) * (
            coalesce(total_liabilities, total_assets - equity) - $filings__separate_accounts_excluded * coalesce(separate_accounts, 0)
        ) AS debt,
        report_date + $filings__known_after_days::INT AS known_on
    FROM given_balance_sheets AS sheet
    LEFT JOIN given_units AS unit
        ON unit.ticker = sheet.ticker AND unit.source_file = sheet.source_file AND unit.figure = 'balance_sheet'
    WHERE coalesce(total_liabilities, total_assets - equity) > 0
),
-- An amendment of an older quarter does not take the place of a newer quarter.
known_sec AS (
    SELECT cik, accession, filed, report_date, total_liabilities, equity
    FROM sec_reports
    WHERE total_liabilities IS NOT NULL
    QUALIFY report_date = max(report_date) OVER (PARTITION BY cik ORDER BY filed)
        AND row_number() OVER (PARTITION BY cik, filed ORDER BY report_date DESC, accession DESC) = 1
),
candidates AS (
    SELECT
        firm.ticker, firm.date, filing.precedence, filing.basis AS debt_source, filing.report_date,
        filing.total_liabilities AS debt, filing.equity, 'USD' AS currency
    FROM firm_dates AS firm
    ASOF JOIN known_filings AS filing ON filing.rssd_id = firm.rssd_id AND filing.known_on <= firm.date
    UNION ALL
    SELECT firm.ticker, firm.date, 1, 'plain', plain.report_date, plain.debt, plain.equity, plain.currency
    FROM firm_dates AS firm
    ASOF JOIN known_plain AS plain ON plain.ticker = firm.ticker AND plain.known_on <= firm.date
),
preferred AS (
    SELECT ticker, date, precedence, debt_source, report_date, debt, equity, currency, NULL AS accession
    FROM candidates
    QUALIFY row_number() OVER (
        PARTITION BY ticker, date
        ORDER BY if(date - report_date <= $filings__expires_after_days, precedence, NULL), report_date DESC, precedence
    ) = 1
    UNION ALL
    SELECT firm.ticker, firm.date, 1, 'sec', sec.report_date, sec.total_liabilities, sec.equity, 'USD', sec.accession
    FROM firm_dates AS firm
    ASOF JOIN known_sec AS sec ON sec.cik = firm.cik AND sec.filed <= firm.date
)
SELECT
    ticker, date, debt_source, report_date AS debt_date, accession AS debt_accession, debt, equity AS book_equity,
    currency AS debt_currency,
    date - report_date <= $filings__expires_after_days AS is_current
FROM preferred
QUALIFY row_number() OVER (
    PARTITION BY ticker, date ORDER BY is_current DESC, precedence = 2, report_date DESC, debt_source = 'sec'
) = 1
