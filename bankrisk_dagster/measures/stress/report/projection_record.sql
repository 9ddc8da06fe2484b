SELECT * FROM projection_record ORDER BY test DESC, period DESC, outcome DESC, method
