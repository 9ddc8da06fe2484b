-- Caution: A firm that made up a tenth of the total has no SRISK any more.
SELECT date, caution FROM srisk_coverage WHERE measure = 'srisk'
