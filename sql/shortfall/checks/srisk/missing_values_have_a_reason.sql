-- Blocks: SRISK is missing exactly where the status says why.
SELECT ticker, date, srisk, status FROM srisk WHERE (srisk IS NULL) = (status = 'ok')
