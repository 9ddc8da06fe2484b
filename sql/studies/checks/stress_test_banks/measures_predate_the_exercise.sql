-- Blocks: No measure set against an exercise is dated after its start.
SELECT exercise, bank, start_date, market_date, csi_date
FROM stress_test_banks
WHERE market_date > start_date OR csi_date > start_date
