-- Layer: core
-- Why a firm would lack debt or a market cap on a date, and what to do. `market_inputs` shows the one that applies.
WITH filed AS (
    SELECT rssd_id, bool_or(basis = 'y9c') AS files_y9c, bool_or(basis = 'call_bank') AS is_bank
    FROM balance_sheets
    GROUP BY rssd_id
),
certificates AS (
    SELECT fdic_cert, arg_max(rssd_id, report_date) AS rssd_id, arg_max(name, (report_date, rssd_id)) AS name
    FROM filers
    WHERE fdic_cert IS NOT NULL
    GROUP BY fdic_cert
),
sec AS (
    SELECT cik, count(shares) > 0 AS counts_shares FROM sec_reports GROUP BY cik
),
other_securities AS (
    SELECT listing.ticker, min(firm.ticker) AS common_stock
    FROM sec_tickers AS listing
    JOIN listed_firms AS firm ON firm.cik = listing.cik AND firm.ticker <> listing.ticker
    GROUP BY listing.ticker
),
plain AS (
    SELECT DISTINCT ticker FROM given_balance_sheets
),
given AS (
    SELECT ticker, min(date) AS first_date FROM dated_market_caps GROUP BY ticker
)
SELECT
    firm.ticker,
    firm.date,
    CASE
        WHEN debts.debt_date IS NOT NULL THEN format('its last balance sheet is of {}. ', debts.debt_date) || CASE
            WHEN debts.debt_source = 'plain' THEN 'Add later ones to balance_sheets/'
            WHEN debts.debt_source = 'y9c' AND sec.cik IS NULL
                THEN 'Get later ones from the SEC: bankrisk fetch --only sec --sec-contact "NAME EMAIL"'
            WHEN debts.debt_source = 'sec'
                THEN 'Get later ones with bankrisk fetch --only sec, or save its latest 10-Q or 10-K from EDGAR into sec/'
            ELSE 'Get later ones with bankrisk fetch'
        END
        WHEN firm.rssd_id IS NOT NULL AND filed.rssd_id IS NULL AND holder.rssd_id IS NULL AND certificates.rssd_id IS NOT NULL THEN format(
            'RSSD id {} is in no loaded filing, but is the FDIC certificate of {}. If that is the bank meant, give its RSSD id, {}, or its holder''s in firms.csv',
            firm.rssd_id, coalesce(certificates.name, 'a bank'), certificates.rssd_id
        )
        WHEN filed.files_y9c OR filed.is_bank OR sec.cik IS NOT NULL OR plain.ticker IS NOT NULL
            THEN 'none of its balance sheets was both sound and known by then. Get earlier ones with bankrisk fetch --since'
        WHEN NOT holder.files_y9c THEN format(
            'RSSD id {} is a holder that files the Y-9SP or another parent-only form, and no Y-9C. Its debt must come from sec/ or balance_sheets/: bankrisk fetch --only sec --sec-contact "NAME EMAIL"',
            firm.rssd_id
        )
        WHEN filed.rssd_id IS NOT NULL
            THEN 'only its banks'' Call Reports are loaded. Get its own balance sheet from the SEC: bankrisk fetch --only sec --sec-contact "NAME EMAIL"'
        WHEN firm.rssd_id IS NOT NULL THEN format(
            'RSSD id {} is in no loaded filing. Check in firms.csv that it is no FDIC certificate, or get its filings with bankrisk fetch',
            firm.rssd_id
        )
        WHEN firm.cik IS NOT NULL THEN format('sec/ has no usable facts for CIK {}. Add the firm to balance_sheets/', firm.cik)
        WHEN other_securities.ticker IS NOT NULL
            THEN format('it is a preferred share, note or second class of {}, under which the firm is counted', other_securities.common_stock)
        ELSE 'no filer is tied to this ticker. Give its rssd_id or cik in firms.csv, or add it to balance_sheets/'
    END AS why_no_debt,
    CASE
        WHEN shares.is_current OR (prices.price IS NULL AND given.ticker IS NULL)
            THEN 'its file has only returns or closes adjusted for dividends, not the price of a share. Add a price file with unadjusted closes, or a file to market_caps/'
        WHEN shares.shares_date IS NOT NULL THEN format('its last share count is of {}. ', shares.shares_date)
            || if(sec.cik IS NULL, 'Get later ones from the SEC: bankrisk fetch --only sec --sec-contact "NAME EMAIL"', 'Get later ones with bankrisk fetch, or add a file to market_caps/')
        WHEN given.ticker IS NOT NULL THEN 'market_caps/ has no figure for that day or the days just before. Add one'
        WHEN NOT sec.counts_shares
            THEN 'the SEC''s company facts give no count of all its shares, as when it has two classes. Add a file to market_caps/, or get its latest filing with bankrisk fetch --only sec'
        WHEN sec.cik IS NOT NULL OR filed.files_y9c
            THEN 'no share count that it had filed by then can be used. Add a file to market_caps/'
        WHEN filed.is_bank
            THEN 'a bank without a holding company files no share count in its Call Report. Add a file to market_caps/, or get sec/ if it files with the SEC'
        ELSE 'it has no share count. Add a file to market_caps/'
    END AS why_no_market_cap
FROM firm_dates AS firm
JOIN prices ON prices.ticker = firm.ticker AND prices.date = firm.price_date
LEFT JOIN firm_debts AS debts ON debts.ticker = firm.ticker AND debts.date = firm.date
LEFT JOIN firm_shares AS shares ON shares.ticker = firm.ticker AND shares.date = firm.date
LEFT JOIN filed ON filed.rssd_id = firm.rssd_id
LEFT JOIN holding_companies AS holder ON holder.rssd_id = firm.rssd_id
LEFT JOIN certificates ON certificates.fdic_cert = firm.rssd_id
LEFT JOIN sec ON sec.cik = firm.cik
LEFT JOIN other_securities ON other_securities.ticker = firm.ticker
LEFT JOIN plain ON plain.ticker = firm.ticker
LEFT JOIN given ON given.ticker = firm.ticker AND given.first_date <= firm.date
