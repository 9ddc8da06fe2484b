FROM srisk_system WHERE coverage_break ORDER BY date
