-- Caution: Book equity is under a third of Tier 1 capital, because equity bears unrealized securities losses and Tier 1 does not.
SELECT
    csi.basis, csi.rssd_id, csi.report_date,
    'unrealized securities losses have taken most of its book equity, so CSI reflects those more than bad loans' AS caution
FROM csi
JOIN balance_sheets AS sheet ON sheet.basis = csi.basis AND sheet.rssd_id = csi.rssd_id AND sheet.report_date = csi.report_date
WHERE csi.zone IS NOT NULL AND sheet.tier1_capital > 0 AND sheet.equity < sheet.tier1_capital / 3
    AND sheet.unrealized_securities_gain < (sheet.equity - sheet.tier1_capital) / 2
