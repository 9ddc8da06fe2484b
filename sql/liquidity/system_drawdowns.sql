-- Layer: marts
WITH quarters AS (
    SELECT
        lines.basis, lines.report_date, opening.report_date AS opening_date, count(*) AS banks,
        sum(opening.unused_ci_commitments ORDER BY lines.rssd_id) AS opening_commitments,
        sum(lines.gross_drawdown * opening.total_assets ORDER BY lines.rssd_id) AS drawn,
        weighted_mean(lines.gross_drawdown, opening.total_assets, lines.rssd_id) AS gross_drawdown,
        weighted_mean(lines.net_drawdown, opening.total_assets, lines.rssd_id) AS net_drawdown
    FROM credit_line_drawdowns AS lines
    JOIN balance_sheets AS opening
        ON opening.basis = lines.basis AND opening.rssd_id = lines.rssd_id
        AND opening.report_date = quarter_before(lines.report_date)
    ANTI JOIN drawdown_coverage AS thin ON thin.basis = lines.basis AND thin.date = lines.report_date AND NOT thin.is_complete
    WHERE lines.basis <> 'call_group' AND lines.gross_drawdown IS NOT NULL AND opening.is_top_tier
    GROUP BY lines.basis, lines.report_date, opening.report_date
    QUALIFY row_number() OVER (PARTITION BY lines.report_date ORDER BY count(*) DESC, lines.basis) = 1
),
index_days AS (
    SELECT date, return_index FROM prices WHERE ticker = upper($market__index)
),
market AS (
    SELECT
        quarters.report_date,
        arg_max(days.return_index, days.date) / opening.return_index - 1 AS market_return,
        min(days.return_index) / opening.return_index - 1 AS lowest_market_return
    FROM quarters
    ASOF JOIN index_days AS opening ON opening.date <= quarters.opening_date
    JOIN index_days AS days ON days.date BETWEEN opening.date AND quarters.report_date
    WHERE quarters.opening_date - opening.date <= $studies__max_price_age_days
    GROUP BY quarters.report_date, opening.return_index
    HAVING quarters.report_date - max(days.date) <= $studies__max_price_age_days
)
SELECT
    quarters.report_date, quarters.basis, quarters.banks, quarters.opening_commitments,
    quarters.drawn / nullif(quarters.opening_commitments, 0) AS drawdown_rate,
    market.market_return, market.lowest_market_return, quarters.gross_drawdown, quarters.net_drawdown
FROM quarters
LEFT JOIN market ON market.report_date = quarters.report_date
