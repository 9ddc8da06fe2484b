-- Caution: Inherited from the SRISK at the exercise's start. Or CSI is from the FDIC's totals, which count guaranteed loans as bad.
SELECT bank.exercise, bank.bank, caution_about('SRISK', srisk.caution) AS caution
FROM stress_test_banks AS bank
JOIN srisk ON srisk.ticker = bank.ticker AND srisk.date = bank.market_date
UNION ALL
SELECT exercise, bank, 'CSI: it is from the FDIC''s totals, whose bad loans include those that the government guarantees'
FROM stress_test_banks
WHERE csi_basis = 'fdic' AND $csi__guaranteed_loans = 'exclude'
