-- Blocks: On a date with any shortfall, the firms' shares add up to one.
SELECT date, sum(srisk_share) AS total FROM srisk GROUP BY date HAVING max(srisk) > 0 AND abs(total - 1) > 1e-9
