-- Layer: studies
-- A model's misses are not faults of a filing, and `securities_backtest` lists them. A missing bank is listed once.
SELECT comparison, quantity, report_date, rssd_id, fdic_cert, name, our_value, reference_value, allowed_gap
FROM reconciled_pairs
WHERE comparison <> 'model_against_reported'
    AND (abs(our_value - reference_value) > allowed_gap OR (our_value IS NULL AND quantity = 'total_assets'))
