-- Layer: marts
SELECT
    figure.report_date, figure.bank, coalesce(arg_min(figure.name, figure.risk), figure.bank) AS name,
    arg_min(figure.total_assets, figure.risk) AS total_assets,
    string_agg(replace(figure.risk, 'csi', 'credit'), ', ' ORDER BY figure.risk) AS risks
FROM watch_figures AS figure
ANTI JOIN watch_list USING (report_date, bank)
WHERE figure.qualifies
GROUP BY figure.report_date, figure.bank
