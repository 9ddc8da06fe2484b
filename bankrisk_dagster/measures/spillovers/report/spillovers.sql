FROM spillovers QUALIFY date = max(date) OVER () ORDER BY to_others DESC, ticker
