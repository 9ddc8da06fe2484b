SELECT date, total, absorption_ratio, firms, firms AS stretch, caution FROM connectedness SEMI JOIN shown_dates USING (date)
WHERE total IS NOT NULL
ORDER BY date
