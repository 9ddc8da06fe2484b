FROM market_measure_record ORDER BY measure
