-- Caution: A figure that puts the bank on the list has one.
SELECT bank, report_date, doubt AS caution FROM watch_figures WHERE qualifies
