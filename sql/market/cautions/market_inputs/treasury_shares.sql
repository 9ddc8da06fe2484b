-- Caution: Treasury stock is over 3% of equity, and yet the filed share count times a usual par value equals the common stock
--  account. That account covers all shares issued, so the count includes the treasury shares. Not if the account has
--  shrunk since an earlier filing: such a firm retires what it buys back.
SELECT
    firm.ticker, firm.date,
    'the filed share count seems to include treasury shares, so market cap may be too high' AS caution
FROM market_inputs AS firm
JOIN balance_sheets AS sheet ON sheet.basis = 'y9c' AND sheet.rssd_id = firm.rssd_id AND sheet.report_date = firm.shares_date
JOIN (VALUES (0.001), (0.01), (0.05), (0.1), (0.25), (0.5), (0.625), (1), (1.25), (2), (2.5), (5), (10)) AS usual (par_value)
    -- Filings round to thousands.
    ON abs(firm.filed_shares * usual.par_value - sheet.common_stock) <= greatest(0.0005 * sheet.common_stock, 0.001)
WHERE firm.market_cap_source = 'filed_shares' AND sheet.other_equity < -0.03 * sheet.equity AND sheet.common_stock >= 0.1
    AND NOT EXISTS (
        SELECT 1 FROM balance_sheets AS earlier
        WHERE earlier.basis = 'y9c' AND earlier.rssd_id = sheet.rssd_id AND sheet.report_date - earlier.report_date BETWEEN 1 AND 1100
            AND earlier.common_stock > 1.01 * sheet.common_stock
    )
