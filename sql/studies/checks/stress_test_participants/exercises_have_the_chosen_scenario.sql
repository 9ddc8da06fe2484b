-- Warns: An exercise with several scenarios has the one that the settings choose.
SELECT
    exercise AS subject,
    'not compared: set studies.stress_scenario to one of ' || string_agg(DISTINCT scenario, ', ' ORDER BY scenario) AS message
FROM stress_test_results
WHERE exercise NOT IN (SELECT exercise FROM stress_test_participants)
GROUP BY exercise
