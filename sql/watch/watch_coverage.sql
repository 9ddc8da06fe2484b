-- Layer: marts
-- There is a list for each quarter in which some kind of filing is well covered.
WITH quarters AS (
    SELECT date AS report_date, date = max(date) OVER () AS is_latest
    FROM coverage
    WHERE measure IN ('balance_sheets', 'fdic_financials') AND is_complete
    GROUP BY date
),
-- Without a failure model, CSI stands in. The FDIC publishes after the Call Reports, so its figures may be a quarter older.
sources AS (
    FROM (VALUES
        ('credit', 'failure_risk', 'fdic', 95, 1), ('credit', 'csi', 'call_bank', 0, 2), ('run', 'run_risk', 'call_bank', 0, 1),
        ('market', 'merton_volatility', 'market', 0, 1),
        ('deterioration', 'deterioration', 'call_bank', 0, 1), ('deterioration', 'deterioration', 'y9c', 0, 2),
        ('concentration', 'concentration', 'call_bank', 0, 1), ('concentration', 'concentration', 'y9c', 0, 2),
        ('concentration', 'construction', 'call_bank', 0, 3)
    ) AS sources(risk, measure, basis, days_of_grace, preference)
),
-- An earlier list sees the prices of the day its filings came out, and the latest one the last prices.
last_covered AS (
    SELECT quarters.report_date, sources.risk, covered.measure, covered.basis, covered.date, covered.banks, covered.usual_banks
    FROM quarters
    CROSS JOIN sources
    JOIN coverage AS covered
        ON covered.measure = sources.measure AND covered.basis = sources.basis AND covered.is_complete AND covered.banks > 0
        AND (quarters.is_latest OR covered.date <= quarters.report_date + $filings__known_after_days::INT)
    QUALIFY row_number() OVER (
        PARTITION BY quarters.report_date, sources.risk ORDER BY covered.date + sources.days_of_grace DESC, sources.preference
    ) = 1
),
filed AS (
    SELECT basis, date, banks, usual_banks, is_complete FROM coverage WHERE measure IN ('balance_sheets', 'fdic_financials')
),
run_causes AS (
    SELECT report_date, status FROM run_risk WHERE status <> 'ok' GROUP BY report_date, status
    QUALIFY row_number() OVER (PARTITION BY report_date ORDER BY count(*) DESC, status) = 1
),
price_dates AS (
    SELECT date FROM coverage WHERE measure = 'firm_dates' AND is_complete
),
market_causes AS (
    SELECT date, status FROM merton_volatility SEMI JOIN price_dates USING (date) WHERE status <> 'ok' GROUP BY date, status
    QUALIFY row_number() OVER (PARTITION BY date ORDER BY count(*) DESC, status) = 1
),
causes AS (
    SELECT
        quarters.report_date, risks.risk,
        CASE
            WHEN risks.risk = 'credit' AND fdic.is_complete
                THEN 'there are too few earlier failures to fit a model on. Get more years with `bankrisk fetch --only fdic --since 2006Q1`'
            WHEN risks.risk = 'credit' THEN coalesce(
                format('the FDIC''s totals hold only {:,} of the usual {:,} banks', fdic.banks, fdic.usual_banks),
                'the FDIC''s totals of that quarter are not loaded'
            ) || '. Get them with `bankrisk fetch --only fdic`'
            WHEN risks.risk = 'run' AND calls.is_complete THEN format(
                'most banks lack an input ({}). Get it with `bankrisk fetch --only call fdic rates`', run_causes.status
            )
            WHEN risks.risk = 'run' THEN coalesce(
                format('only {:,} of the usual {:,} Call Reports are loaded', calls.banks, calls.usual_banks),
                'the Call Reports of that quarter are not loaded'
            ) || '. Get them with `bankrisk fetch --only call`'
            WHEN risks.risk = 'deterioration'
                THEN 'it needs banks above $1bn with filings of that quarter and of a year before. Get them with `bankrisk fetch --only call y9c fdic`'
            WHEN risks.risk = 'concentration'
                THEN 'it needs the loans and capital of banks above $1bn in that quarter. Get them with `bankrisk fetch --only call y9c fdic`'
            WHEN market_causes.date >= quarters.report_date - 5 THEN format(
                'many firms lack an input ({}). Get it with `bankrisk fetch --only y9c sec prices`', market_causes.status
            )
            ELSE 'prices of that time are not loaded for enough firms. Get them with `bankrisk fetch --only prices`'
        END AS cause
    FROM quarters
    CROSS JOIN (SELECT DISTINCT risk FROM sources) AS risks
    LEFT JOIN filed AS fdic ON fdic.basis = 'fdic' AND fdic.date = quarters.report_date
    LEFT JOIN filed AS calls ON calls.basis = 'call_bank' AND calls.date = quarters.report_date
    LEFT JOIN run_causes ON run_causes.report_date = quarters.report_date
    ASOF LEFT JOIN market_causes ON market_causes.date <= quarters.report_date + $filings__known_after_days::INT
)
SELECT
    causes.report_date, causes.risk, used.measure, used.date, used.banks, used.usual_banks,
    coalesce(used.date >= causes.report_date - 5, false) AS is_current,
    CASE WHEN NOT is_current THEN causes.cause END AS cause,
    used.basis
FROM causes
-- Figures over two years old would describe other banks than today's.
LEFT JOIN last_covered AS used
    ON used.report_date = causes.report_date AND used.risk = causes.risk AND used.date >= causes.report_date - 731
