SELECT bank, basis, report_date AS date, finding FROM standouts ORDER BY bank, basis, place
