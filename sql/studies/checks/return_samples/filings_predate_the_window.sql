-- Blocks: Each balance sheet is dated before its window starts.
SELECT sample.study, sample.ticker, sample.report_date, span.start_date
FROM return_samples AS sample
JOIN study_windows AS span ON span.purpose = 'regression' AND span.study = sample.study
WHERE sample.report_date >= span.start_date
