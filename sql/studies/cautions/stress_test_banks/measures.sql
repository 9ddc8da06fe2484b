-- Caution: Inherited from the SRISK at the exercise's start. Or CSI is from the FDIC's totals, which may not give guaranteed loans.
SELECT bank.exercise, bank.bank, caution_about('SRISK', srisk.caution) AS caution
FROM stress_test_banks AS bank
JOIN srisk ON srisk.ticker = bank.ticker AND srisk.date = bank.market_date
UNION ALL
SELECT exercise, bank, 'CSI: it is from the FDIC''s totals, whose government-guaranteed loans are estimated or count as bad'
FROM stress_test_banks
WHERE csi_basis = 'fdic' AND $csi__guaranteed_loans = 'exclude'
    AND csi_date NOT IN (SELECT report_date FROM fdic_guarantees WHERE source = 'fdic' AND filed_for = report_date)
