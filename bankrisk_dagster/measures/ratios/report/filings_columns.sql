SELECT
    basis, bank, report_date, source, exceeds_construction_screen, exceeds_cre_screen
FROM bank_ratios
