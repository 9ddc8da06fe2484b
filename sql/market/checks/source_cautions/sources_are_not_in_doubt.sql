-- Warns: No doubt bears on a whole source.
SELECT source AS subject, caution || ', ' || when_found(date) AS message FROM source_cautions GROUP BY source, caution
