-- Caution: Beta is below 0 or above 4, or its LRMES is over 25 points from that of the last month's median beta.
WITH losses AS (
    SELECT ticker, date, beta, recent_beta, lrmes_beta, 1 - pow(1 - $lrmes__market_fall, greatest(recent_beta, -10)) AS recent_lrmes
    FROM lrmes
    WHERE beta IS NOT NULL
)
SELECT
    ticker, date,
    CASE
        WHEN recent_beta IS NOT NULL AND abs(lrmes_beta - recent_lrmes) > 0.25
            THEN format('beta is {:.2f} against a median of {:.2f} in the last month, so LRMES rests on a few days'' returns', beta, recent_beta)
        WHEN beta < 0 THEN format('beta is {:.2f}, which implies an unlikely gain in a crash', beta)
        WHEN beta > 4 THEN format('beta is {:.1f}, which reflects the firm''s own turmoil more than the market''s', beta)
    END AS caution
FROM losses
