-- Caution: The model lacks some of its seven ratios, or was fitted on under 100 failures.
SELECT
    risk.fdic_cert, risk.report_date,
    concat_ws(
        '; ',
        'a smaller model is used, as fdic/ lacks the ratios: ' || risk.lacks,
        CASE WHEN model.failures < 100 THEN 'the model has seen few failures, so it ranks banks better than it gives their odds' END
    ) AS caution
FROM failure_risk AS risk
JOIN (SELECT model_year, capital, lacks, min(failures) AS failures FROM failure_models GROUP BY model_year, capital, lacks) AS model
    ON model.model_year = risk.model_year AND model.capital = risk.capital AND model.lacks IS NOT DISTINCT FROM risk.lacks
WHERE risk.status = 'ok' AND (risk.lacks IS NOT NULL OR model.failures < 100)
