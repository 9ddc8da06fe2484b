-- Caution: The firm has no current Y-9C, so commitments and liquidity risk are those of its banks' Call Reports.
SELECT
    firm.ticker, firm.date, firm.scenario,
    'it has no current Y-9C, so the add-ons rest on its banks'' Call Reports' || CASE
        WHEN banks.total_liabilities < 0.8 * inputs.debt
            THEN format(', which cover only {} of its debt', in_percent(banks.total_liabilities / inputs.debt))
        ELSE ''
    END AS caution
FROM srisk_c AS firm
JOIN market_inputs AS inputs ON inputs.ticker = firm.ticker AND inputs.date = firm.date
JOIN balance_sheets AS banks ON banks.basis = firm.basis AND banks.rssd_id = firm.rssd_id AND banks.report_date = firm.report_date
WHERE firm.basis = 'call_group' AND $srisk_c__basis = 'own_filing' AND firm.srisk_c IS NOT NULL
