FROM all_banks ORDER BY ticker IS NULL, size DESC NULLS LAST, id
