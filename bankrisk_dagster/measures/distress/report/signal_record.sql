FROM signal_record ORDER BY signal DESC, period
