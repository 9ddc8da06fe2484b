-- Layer: core
WITH filed AS (
    SELECT
        filers.rssd_id, max(filers.report_date) AS day, arg_max(filers.name, filers.report_date) AS name,
        arg_max(filers.city, filers.report_date) AS city, arg_max(filers.state, filers.report_date) AS state,
        arg_max(sheet.total_assets, filers.report_date) AS total_assets,
        nullif(arg_max_null(filers.holder_rssd_id, filers.report_date), filers.rssd_id) AS holder
    FROM filers
    JOIN balance_sheets AS sheet ON sheet.basis = 'y9c' AND sheet.rssd_id = filers.rssd_id AND sheet.report_date = filers.report_date
    WHERE filers.form = 'y9c'
    GROUP BY filers.rssd_id
),
names AS (
    SELECT rssd_id, arg_max(name, (day, name)) AS name
    FROM (
        SELECT holder_rssd_id AS rssd_id, as_of AS day, holder_name AS name FROM holder_maps
        UNION ALL
        SELECT group_rssd_id, report_date, group_name FROM holders WHERE group_rssd_id <> rssd_id
        UNION ALL
        SELECT holder_rssd_id, report_date, holder_name FROM fdic_financials WHERE holder_rssd_id IS NOT NULL
    ) AS named
    GROUP BY rssd_id
),
-- A holder's main bank is its largest that is still open, else the last that it owned.
members AS (
    SELECT
        link.holder_rssd_id AS rssd_id, bank.rssd_id AS bank_rssd_id, bank.fdic_cert, bank.city, bank.state, bank.holder, bank.fate, bank.fate_date, bank.successor,
        bank.successor_name, bank.last_report_date, bank.holder = link.holder_rssd_id AND bank.fate = 'active' AS is_held,
        coalesce(sum(bank.total_assets::DECIMAL(18, 3)) FILTER (WHERE is_held) OVER (PARTITION BY link.holder_rssd_id)::DOUBLE, bank.total_assets)
            AS total_assets
    FROM bank_owners AS link
    JOIN bank_identities AS bank ON bank.rssd_id = link.rssd_id
    QUALIFY row_number() OVER (
        PARTITION BY link.holder_rssd_id
        ORDER BY is_held DESC NULLS LAST, bank.holder = link.holder_rssd_id DESC NULLS LAST, bank.last_report_date DESC NULLS LAST,
            bank.total_assets DESC NULLS LAST, bank.bank
    ) = 1
),
last_y9c AS (
    SELECT max(date) AS day FROM filing_coverage WHERE basis = 'y9c' AND is_complete
),
deals AS (
    SELECT predecessor_rssd_id AS rssd_id, date, successor_rssd_id AS successor, deal_kind, deal_source = 'inferred' AS is_inferred
    FROM mergers
    QUALIFY row_number() OVER (PARTITION BY predecessor_rssd_id ORDER BY deal_source = 'inferred', date DESC, successor_rssd_id) = 1
),
holder_rows AS (
    SELECT
        rssd_id, coalesce(filed.name, listed.name, names.name) AS name, coalesce(filed.city, listed.city, main.city) AS city,
        coalesce(filed.state, listed.state, main.state) AS state, filed.holder, main.fdic_cert AS main_fdic_cert,
        coalesce(filed.day >= main.last_report_date - 400, filed.day IS NOT NULL) AS files_itself,
        coalesce(deal.date >= coalesce(filed.day - 5, deal.date), false) AS has_deal,
        CASE
            WHEN main.fate = 'failed' AND main.fate_date >= coalesce(filed.day - 100, main.fate_date) THEN 'its bank'
            WHEN has_deal AND NOT deal.is_inferred THEN 'deal'
            WHEN filed.day >= last_y9c.day AND NOT coalesce(main.fate = 'bought' AND main.fate_date > filed.day, false) THEN 'active'
            WHEN main.holder = rssd_id AND main.fate IN ('bought', 'merged') THEN 'its bank'
            WHEN has_deal THEN 'deal'
            WHEN main.is_held OR listed.last_seen >= greatest(last_y9c.day - 100, filed.day + 1) THEN 'active'
            WHEN main.holder <> rssd_id THEN 'new holder'
            ELSE 'gone'
        END AS evidence,
        CASE
            WHEN evidence = 'its bank' AND main.fate = 'failed' OR evidence = 'deal' AND deal.deal_kind = 'failure' THEN 'failed'
            WHEN evidence = 'deal' THEN if(deal.deal_kind = 'affiliates' OR deal.successor = main.bank_rssd_id, 'merged', 'bought')
            -- A foreign parent or a trust lives on after it sells its bank, and files nothing that would show it.
            WHEN evidence IN ('its bank', 'new holder') THEN if(files_itself, 'bought', 'sold its bank')
            ELSE evidence
        END AS fate,
        CASE evidence WHEN 'its bank' THEN main.fate_date WHEN 'deal' THEN deal.date END AS fate_date,
        CASE evidence
            WHEN 'its bank' THEN coalesce(nullif(buyer.holder, rssd_id), main.successor) WHEN 'deal' THEN deal.successor
            WHEN 'new holder' THEN main.holder
        END AS successor,
        CASE evidence WHEN 'its bank' THEN main.successor_name END AS successor_name,
        -- What a bank filed after it had left its holder is not the holder's.
        NOT files_itself AND evidence <> 'new holder' AND NOT coalesce(evidence = 'deal' AND main.last_report_date > deal.date, false)
            AS goes_by_its_bank,
        if(goes_by_its_bank, main.total_assets, filed.total_assets) AS total_assets,
        if(goes_by_its_bank, main.last_report_date, filed.day) AS last_report_date
    FROM filed
    FULL JOIN members AS main USING (rssd_id)
    LEFT JOIN holding_companies AS listed USING (rssd_id)
    LEFT JOIN names USING (rssd_id)
    LEFT JOIN deals AS deal USING (rssd_id)
    LEFT JOIN (SELECT rssd_id AS buyer_id, holder FROM bank_identities) AS buyer ON buyer.buyer_id = main.successor
    CROSS JOIN last_y9c
    WHERE rssd_id NOT IN (SELECT rssd_id FROM bank_identities WHERE rssd_id IS NOT NULL)
),
stocks AS (
    SELECT ticker, rssd_id, name, coalesce(valid_to, DATE '9999-12-31') AS valid_to, ticker IN (SELECT ticker FROM firm_dates) AS has_prices
    FROM listed_firms
    UNION ALL
    SELECT DISTINCT ticker, NULL, NULL, NULL, true FROM firm_dates ANTI JOIN listed_firms USING (ticker)
),
-- Of several classes, the first in the alphabet carries the market measures.
tickers AS (
    SELECT rssd_id, ticker, name FROM stocks WHERE rssd_id IS NOT NULL
    QUALIFY row_number() OVER (PARTITION BY rssd_id ORDER BY has_prices DESC, valid_to DESC, ticker) = 1
),
filers_and_holders AS (
    SELECT
        bank, 'bank' AS kind, rssd_id, fdic_cert, name, city, state, holder, fdic_cert AS main_fdic_cert, total_assets, last_report_date,
        fate, fate_date, successor, successor_name
    FROM bank_identities
    UNION ALL
    SELECT
        rssd_id::VARCHAR, 'holder', rssd_id, NULL, name, city, state, holder, main_fdic_cert, total_assets, last_report_date,
        fate, fate_date, successor, successor_name
    FROM holder_rows
)
SELECT
    own.bank, own.kind, own.rssd_id, own.fdic_cert, coalesce(stock.ticker, holders_stock.ticker) AS ticker,
    coalesce(own.name, stock.name) AS name, own.city, own.state, own.holder, holder.name AS holder_name, own.main_fdic_cert,
    own.total_assets, own.last_report_date, own.fate, own.fate_date, own.successor,
    coalesce(successor.name, own.successor_name) AS successor_name
FROM filers_and_holders AS own
LEFT JOIN tickers AS stock ON stock.rssd_id = own.rssd_id
LEFT JOIN tickers AS holders_stock ON holders_stock.rssd_id = own.holder
LEFT JOIN filers_and_holders AS holder ON holder.rssd_id = own.holder
LEFT JOIN filers_and_holders AS successor ON successor.rssd_id = own.successor
UNION ALL
SELECT
    coalesce(rssd_id::VARCHAR, ticker), 'firm', rssd_id, NULL, ticker, coalesce(name, ticker), NULL, NULL, NULL, NULL, NULL, NULL, NULL,
    'active', NULL, NULL, NULL
FROM (
    SELECT rssd_id, ticker, name FROM tickers ANTI JOIN filers_and_holders USING (rssd_id)
    UNION ALL
    SELECT NULL, ticker, max(name) FROM stocks GROUP BY ticker HAVING count(rssd_id) = 0
        AND ticker NOT IN (SELECT bank FROM filers_and_holders)
) AS others
