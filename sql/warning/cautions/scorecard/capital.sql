-- Caution: Tier 1 capital is under 2% of assets, or the unrealized gain is over half of it. Or the file does not say whether a
--  filer above $250bn counts gains on AFS securities in Tier 1 capital, as some of that size do.
SELECT
    card.basis, card.rssd_id, card.report_date,
    'unrealized gain: ' || CASE
        WHEN card.tier1_to_assets < 0.02 THEN 'Tier 1 capital is under 2% of assets, which inflates any ratio to it'
        WHEN card.unrealized_gain_to_tier1 > 0.5 THEN 'a gain this large comes from stocks held for long, or from a filing error'
        WHEN sheet.afs_gain_in_tier1 IS NULL AND sheet.total_assets > 250000
            THEN 'the file does not say whether Tier 1 capital already reflects AFS securities, so they may count twice'
    END AS caution
FROM scorecard AS card
JOIN balance_sheets AS sheet ON sheet.basis = card.basis AND sheet.rssd_id = card.rssd_id AND sheet.report_date = card.report_date
WHERE card.unrealized_gain_to_tier1 IS NOT NULL
