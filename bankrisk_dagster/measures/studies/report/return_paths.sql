SELECT study, portfolio, date, cumulative_return, stocks FROM return_paths ORDER BY study, portfolio, date
