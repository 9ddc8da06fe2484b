-- Blocks: No market measure is dated after the day the filing became known.
SELECT basis, rssd_id, report_date, known_on, market_date FROM scorecard WHERE market_date > known_on
