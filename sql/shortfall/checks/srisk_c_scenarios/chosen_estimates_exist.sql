-- Warns: A value that the settings ask to have estimated could be.
SELECT scenario || ' scenario' AS subject, 'SRISK^C is missing, as γ is ' || gamma_source AS message
FROM srisk_c_scenarios
WHERE gamma IS NULL
UNION ALL
SELECT scenario || ' scenario', 'SRISK^C is missing, as the drawdown rate is ' || drawdown_rate_source
FROM srisk_c_scenarios
WHERE drawdown_rate IS NULL
