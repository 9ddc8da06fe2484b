-- Caution: The simulated LRMES is a gain, is over 35 points from the LRMES from beta, or has over twice the target standard error.
--  Or it rests on under 1,500 returns whose correlation has no long-run level, which makes it jump. SRISK inherits this only if it uses the simulated LRMES.
SELECT
    ticker, date,
    CASE
        WHEN lrmes_simulated < 0 THEN 'the simulated LRMES is a gain, as the firm''s own volatility outweighs its tie to the market'
        WHEN abs(lrmes_simulated - lrmes_beta) > 0.35 THEN 'the simulated LRMES is far from the one that beta implies'
        WHEN lrmes_simulated IS NOT NULL AND observations < 1500 AND dcc_a + dcc_b > 0.998
            THEN 'the simulated LRMES rests on a short history in which correlation has not settled'
        WHEN lrmes_simulated_se > 2 * $lrmes__target_se THEN format('the simulated LRMES has a standard error of {:.3f}', lrmes_simulated_se)
    END AS caution
FROM lrmes
