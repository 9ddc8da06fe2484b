-- Caution: `source_cautions` has one for the date.
SELECT date, caution FROM source_cautions
