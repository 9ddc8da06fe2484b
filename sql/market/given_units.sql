-- Layer: core
-- A firm is worth about its book equity, give or take a factor of ten. A factor of a thousand is a unit.
WITH books AS (
    SELECT
        ticker, report_date, source_file, coalesce(unit_is_stated, true) AS unit_is_known,
        coalesce(equity, total_assets - total_liabilities) AS equity, coalesce(total_liabilities, total_assets - equity) AS debt
    FROM given_balance_sheets
    UNION ALL
    SELECT firm.ticker, sheet.report_date, '', true, sheet.equity, sheet.total_liabilities
    FROM listed_firms AS firm
    JOIN balance_sheets AS sheet ON sheet.rssd_id = firm.rssd_id AND sheet.basis <> 'call_group' AND sheet.status = 'ok'
    UNION ALL
    SELECT firm.ticker, report.report_date, '', true, report.equity, report.total_liabilities
    FROM listed_firms AS firm
    JOIN sec_reports AS report ON report.cik = firm.cik
),
pairs AS (
    SELECT
        cap.ticker, cap.source_file AS cap_file, book.source_file AS book_file,
        coalesce(cap.unit_is_stated, true) AS cap_is_known, book.unit_is_known AS book_is_known,
        -- Where equity is unknown or nearly gone, a usual tenth of debt stands in.
        -- A failed firm can trade for years at a hundredth of its book, so its best days count where the usual ones are low.
        quantile_cont(cap.market_cap / if(book.equity > 0.01 * book.debt, book.equity, 0.1 * book.debt), [0.5, 0.95]) AS ratios,
        if(ratios[1] < 0.1, least(ratios[2], greatest(ratios[1], 1)), ratios[1]) AS times_book
    FROM given_market_caps AS cap
    JOIN books AS book ON book.ticker = cap.ticker AND cap.date BETWEEN book.report_date - 45 AND book.report_date + 200
    WHERE book.debt > 0 AND cap.market_cap > 0
    GROUP BY cap.ticker, cap.source_file, book.source_file, cap_is_known, book_is_known
),
judged AS (
    SELECT
        ticker, cap_file, book_file, cap_is_known, book_is_known, times_book,
        pow(1000, round(log(times_book) / 3)) AS excess,
        times_book BETWEEN 0.003 AND 0.03 AS may_have_collapsed
    FROM pairs
    -- Where most firms of the same files are in millions, so is one that may have collapsed.
    QUALIFY NOT (may_have_collapsed AND avg((excess = 1)::INT) OVER (PARTITION BY cap_file, book_file) >= 0.5)
),
-- If neither unit is known, the larger figure is taken to be in thousands, which is commoner than billions.
blamed AS (
    SELECT
        ticker, times_book, excess, (cap_is_known OR book_is_known) AND NOT may_have_collapsed AS is_certain,
        NOT cap_is_known AND (book_is_known OR excess >= 1) AS is_the_cap, cap_file, book_file
    FROM judged
    WHERE NOT (cap_is_known AND book_is_known) AND times_book / excess BETWEEN 0.1 AND 10
),
verdicts AS (
    SELECT
        ticker, if(is_the_cap, cap_file, book_file) AS source_file, if(is_the_cap, 'market_cap', 'balance_sheet') AS figure,
        if(is_the_cap, 1 / excess, excess) AS scale, times_book, is_certain
    FROM blamed
    QUALIFY row_number() OVER (PARTITION BY ticker, source_file, figure ORDER BY is_certain DESC, scale = 1 DESC, times_book) = 1
)
SELECT ticker, source_file, figure, scale, times_book, is_certain FROM verdicts WHERE scale <> 1
