-- Caution: The filing has one, or a break in its income could not be mended.
SELECT own.scenario, own.basis, own.bank, own.report_date, start.doubt AS caution
FROM projected_capital AS own
JOIN stress_positions AS start ON start.basis = own.basis AND start.bank = own.bank AND start.report_date = own.report_date
WHERE start.doubt IS NOT NULL AND own.status = 'ok'
