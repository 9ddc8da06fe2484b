-- Layer: studies
WITH banks AS (
    SELECT
        bank.*, given.risk_weighted_assets_start, given.sovereign_buffer, given.tier1_ratio_start, given.total_ratio_start,
        given.leverage_ratio_start,
        coalesce(given.common_ratio_start, bank.capital_start / given.risk_weighted_assets_start) AS common_ratio_start,
        coalesce(bank.common_ratio_min, bank.common_ratio_end) AS common_ratio_after
    FROM stress_test_participants AS bank
    JOIN stress_test_results AS given ON given.exercise = bank.exercise AND given.scenario = bank.scenario AND given.bank = bank.bank
)
SELECT
    exercise, min(start_date) AS start_date, count(*) AS banks,
    complete_sum(capital_start::DECIMAL(18, 6)) AS capital_start,
    complete_sum(capital_end::DECIMAL(18, 6)) AS capital_end,
    complete_sum(risk_weighted_assets_start::DECIMAL(18, 6)) AS risk_weighted_assets_start,
    complete_sum(risk_weighted_assets_end::DECIMAL(18, 6)) AS risk_weighted_assets_end,
    avg(common_ratio_start ORDER BY bank) AS common_ratio_before,
    avg(common_ratio_after ORDER BY bank) AS common_ratio_after,
    avg(tier1_ratio_start ORDER BY bank) AS tier1_ratio_before,
    avg(coalesce(tier1_ratio_min, tier1_ratio_end) ORDER BY bank) AS tier1_ratio_after,
    avg(total_ratio_start ORDER BY bank) AS total_ratio_before,
    avg(coalesce(total_ratio_min, total_ratio_end) ORDER BY bank) AS total_ratio_after,
    avg(leverage_ratio_start ORDER BY bank) AS leverage_ratio_before,
    avg(coalesce(leverage_ratio_min, leverage_ratio_end) ORDER BY bank) AS leverage_ratio_after,
    sum((banks.common_ratio_after < threshold)::INT) AS banks_failing,
    complete_sum(coalesce(shortfall_with_sovereign_buffer, shortfall_floored)::DECIMAL(18, 6)) AS shortfall,
    complete_sum(sovereign_buffer::DECIMAL(18, 6)) AS sovereign_buffer
FROM banks
GROUP BY exercise
