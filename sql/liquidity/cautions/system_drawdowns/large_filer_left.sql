-- Caution: A filer that held a tenth of all assets has no drawdown in the quarter.
SELECT total.report_date, covered.caution
FROM system_drawdowns AS total
JOIN drawdown_coverage AS covered ON covered.basis = total.basis AND covered.date = total.report_date
