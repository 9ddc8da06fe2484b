-- Layer: studies
WITH fed AS (
    SELECT
        exercise, start_date, rssd_id, name, loan_loss, loan_loss_rate, common_ratio_start - common_ratio_min AS cet1_fall,
        lag(loan_loss_rate) OVER own AS last_rate, lag(cet1_fall) OVER own AS last_fall
    FROM stress_test_results
    WHERE scenario = 'severely adverse' AND loan_loss_rate IS NOT NULL AND rssd_id IS NOT NULL
    WINDOW own AS (PARTITION BY rssd_id ORDER BY start_date, exercise)
),
-- A path is the test's own if it starts from the same quarter.
methods AS (
    SELECT DISTINCT scenario, report_date, if(path_start IS NULL, scenario, 'its own scenario') AS method, doubt
    FROM scenario_rates
    WHERE scenario IN ('crisis_2008', 'fed_calibrated') OR starts_with(scenario, 'severely_adverse_2') AND path_start = report_date
),
ours AS (
    SELECT
        fed.exercise, fed.rssd_id, methods.method, own.loan_loss, own.loan_loss_rate, own.cet1_ratio_start - own.cet1_ratio_min AS cet1_fall,
        methods.doubt
    FROM fed
    JOIN projected_capital AS own ON own.basis = 'y9c' AND own.rssd_id = fed.rssd_id AND own.report_date = fed.start_date
    JOIN methods ON methods.scenario = own.scenario AND methods.report_date = own.report_date
    WHERE own.status = 'ok'
),
rivals AS (
    SELECT
        exercise, rssd_id, unnest(['the mean', 'its last result']) AS method,
        unnest([avg(loan_loss_rate::DECIMAL(9, 6)) OVER tested, last_rate]) AS rate,
        unnest([avg(cet1_fall::DECIMAL(9, 6)) OVER tested, last_fall]) AS fall, loan_loss / nullif(loan_loss_rate, 0) AS loans
    FROM fed
    SEMI JOIN ours USING (exercise, rssd_id)
    WINDOW tested AS (PARTITION BY exercise)
),
guesses AS (
    SELECT exercise, rssd_id, method, loan_loss, loan_loss_rate, cet1_fall, doubt FROM ours
    UNION ALL
    SELECT exercise, rssd_id, method, rate * loans, rate, fall, NULL FROM rivals WHERE rate IS NOT NULL
)
SELECT
    fed.exercise, fed.rssd_id, guesses.method, fed.name, fed.start_date AS report_date, guesses.loan_loss, guesses.loan_loss_rate,
    guesses.cet1_fall, fed.loan_loss AS fed_loan_loss, fed.loan_loss_rate AS fed_loan_loss_rate, fed.cet1_fall AS fed_cet1_fall,
    guesses.doubt
FROM guesses
JOIN fed ON fed.exercise = guesses.exercise AND fed.rssd_id = guesses.rssd_id
