-- Warns: The loan file covers both periods, and its banks have drawdowns for the quarter of the shock.
SELECT bank AS subject, 'left out of the lending regression: no drawdowns for the quarter of the shock' AS message
FROM lending_relationships
WHERE gross_drawdown IS NULL
GROUP BY bank
UNION ALL
SELECT 'lending', 'the loans, ' || when_found(date) || ', do not lie on both sides of studies.lending_shock'
FROM new_loans
HAVING count(*) > 0 AND NOT EXISTS (SELECT 1 FROM lending_relationships)
