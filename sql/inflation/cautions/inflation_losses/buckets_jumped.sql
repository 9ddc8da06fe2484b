-- Caution: The maturity gap moved by over three years in one quarter.
SELECT
    closing.basis, closing.rssd_id, closing.report_date,
    format('its maturity gap moved by {:+.1f} years in one quarter, so its buckets may be misfiled', closing.maturity_gap - opening.maturity_gap)
        AS caution
FROM maturity_gap AS closing
JOIN maturity_gap AS opening
    ON opening.basis = closing.basis AND opening.rssd_id = closing.rssd_id AND opening.report_date = quarter_before(closing.report_date)
WHERE abs(closing.maturity_gap - opening.maturity_gap) > 3
