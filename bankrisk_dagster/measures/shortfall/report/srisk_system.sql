SELECT *, coverage_period AS stretch FROM srisk_system SEMI JOIN shown_dates USING (date) ORDER BY date
