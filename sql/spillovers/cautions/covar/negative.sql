-- Caution: ΔCoVaR or historical MES is negative.
SELECT ticker, date, 'its stock moved apart from the others, as a thinly traded one does, which does not make it a hedge' AS caution
FROM covar
WHERE delta_covar < 0 OR historical_mes < 0
