-- Caution: Inherited from the SRISK of the date before.
SELECT change.ticker, change.date, caution_about('on ' || opening.date, opening.caution) AS caution
FROM srisk_changes AS change
JOIN srisk AS opening ON opening.ticker = change.ticker AND opening.date = change.previous_date
