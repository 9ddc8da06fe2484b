-- Caution: The filing has one, or a break in its income could not be mended.
SELECT basis, bank, report_date, doubt AS caution FROM ratio_lines WHERE doubt IS NOT NULL
