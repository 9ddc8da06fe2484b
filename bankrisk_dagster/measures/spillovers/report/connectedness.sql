SELECT date, total, absorption_ratio, firms, firms AS stretch, caution FROM connectedness SEMI JOIN shown_dates USING (date)
WHERE total IS NOT NULL AND date IN (SELECT date FROM coverage WHERE measure = 'market_inputs' AND is_complete)
ORDER BY date
