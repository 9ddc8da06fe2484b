SELECT date, caution FROM source_cautions SEMI JOIN shown_dates USING (date) ORDER BY ALL
