SELECT bank, concat_ws(', ', city, state) AS place, nullif(fate, 'active') AS fate, fate_date, successor_name
FROM institutions
WHERE bank IN (SELECT coalesce(rssd_id::VARCHAR, id) FROM all_banks)
ORDER BY bank
