-- Caution: Inherited from the asset volatility of the bank's stock, in the quarter or in the reference quarter.
SELECT
    csi.basis, csi.rssd_id, csi.report_date,
    caution_about('conditions of ' || market.report_date, market.caution) AS caution
FROM csi
JOIN quarter_conditions AS market ON market.ticker = csi.ticker AND market.report_date IN (csi.report_date, csi.reference_date)
WHERE csi.csi IS NOT NULL AND csi.report_date <> csi.reference_date
