-- Caution: Since the date of its share count or balance sheet, the firm has bought another with 5% of its assets or more.
--  If the target is unknown, the firm has grown by 10% or more, since a part of that is its own growth.
WITH deals AS (
    SELECT rssd_id, target_rssd_id, date, target_name, target_assets, deal_source FROM takeovers
    UNION ALL
    SELECT rssd_id, target_rssd_id, date, target_name, target_assets, deal_source FROM purchases WHERE target_rssd_id IS NULL
)
SELECT
    firm.ticker, firm.date,
    format(
        'it {} {} {}, which {}',
        if(deal.deal_source = 'inferred', 'probably bought', 'bought'),
        coalesce(deal.target_name, 'RSSD ' || deal.target_rssd_id, 'another firm'),
        if(
            deal.deal_source = 'inferred',
            format('in {}Q{} (inferred from its next filing)', year(deal.date), quarter(deal.date)),
            'on ' || deal.date
        ),
        CASE WHEN deal.date > firm.shares_date THEN 'its market cap and debt may miss' ELSE 'its debt may miss' END
    ) AS caution
FROM market_inputs AS firm
JOIN deals AS deal
    ON deal.rssd_id = firm.rssd_id AND deal.date > least(firm.shares_date, firm.debt_date) AND deal.date <= firm.date
WHERE deal.target_assets >= if(deal.target_rssd_id IS NULL AND deal.target_name IS NULL, 0.1, 0.05) * (firm.debt + coalesce(firm.book_equity, 0))
QUALIFY row_number() OVER (PARTITION BY firm.ticker, firm.date ORDER BY deal.target_assets DESC, deal.target_rssd_id, deal.date) = 1
