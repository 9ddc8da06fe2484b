-- Layer: core
SELECT ticker, cik, rssd_id, method, name
FROM listed_firms
WHERE rssd_id IS NOT NULL
QUALIFY row_number() OVER (PARTITION BY ticker ORDER BY valid_to DESC NULLS FIRST) = 1
