-- Blocks: The ledger's principal equals the reported buckets.
SELECT stream.rssd_id, stream.report_date, stream.claim_class, stream.principal, held.amount
FROM payment_streams AS stream
JOIN maturity_positions AS held
    ON held.rssd_id = stream.rssd_id AND held.report_date = stream.report_date AND held.claim_class = stream.claim_class
WHERE abs(stream.principal - held.amount * held.valued_share) > 1e-4 + 1e-9 * held.amount
