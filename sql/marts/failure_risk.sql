WITH failures AS (
    SELECT fdic_cert, max(date) AS date FROM bank_failures GROUP BY fdic_cert
),
-- Each push is how far a ratio lifts the log odds above those of the usual bank.
pushed AS (
    SELECT
        ratios.*, model.model_year, model.lacks,
        model.intercept + model.equity_ratio_slope * equity_ratio + model.bad_asset_ratio_slope * bad_asset_ratio
            + coalesce(model.income_ratio_slope * income_ratio, 0) + coalesce(model.late_ratio_slope * late_ratio, 0)
            + coalesce(model.noncore_ratio_slope * noncore_ratio, 0) + coalesce(model.brokered_ratio_slope * brokered_ratio, 0)
            + coalesce(model.construction_ratio_slope * construction_ratio, 0) AS log_odds,
        [
            model.equity_ratio_slope * (equity_ratio - model.equity_ratio_usual),
            model.bad_asset_ratio_slope * (bad_asset_ratio - model.bad_asset_ratio_usual),
            model.income_ratio_slope * (income_ratio - model.income_ratio_usual),
            model.late_ratio_slope * (late_ratio - model.late_ratio_usual),
            model.noncore_ratio_slope * (noncore_ratio - model.noncore_ratio_usual),
            model.brokered_ratio_slope * (brokered_ratio - model.brokered_ratio_usual),
            model.construction_ratio_slope * (construction_ratio - model.construction_ratio_usual)
        ] AS pushes
    FROM failure_ratios AS ratios
    LEFT JOIN failure_models AS model
        ON model.model_year = year(ratios.report_date + 1) - 1
        AND model.at_hand = ratios_at_hand(income_ratio, late_ratio, noncore_ratio, brokered_ratio, construction_ratio)
)
SELECT
    pushed.fdic_cert, pushed.report_date, coalesce(fdic.name, bank.name) AS name, coalesce(fdic.rssd_id, bank.rssd_id) AS rssd_id,
    fdic.total_assets,
    1 / (1 + exp(-pushed.log_odds)) AS probability,
    CASE
        WHEN probability < 0.001 THEN 'nothing stands out'
        WHEN probability IS NOT NULL THEN coalesce(nullif(array_to_string(list_transform(
            list_filter(list_grade_up(pushes, 'DESC', 'NULLS LAST')[1:3], lambda place: pushes[place] > 0.5),
            lambda place: format(
                [
                    'equity is {:.1f}% of assets', 'bad loans and foreclosed property are {:.1f}% of assets',
                    'a year''s profit is {:.1f}% of assets', 'loans 30 to 89 days late are {:.1f}% of assets',
                    'non-core deposits fund {:.0f}% of assets', 'brokered deposits fund {:.0f}% of assets',
                    'construction loans are {:.0f}% of assets'
                ][place],
                100 * [equity_ratio, bad_asset_ratio, income_ratio, late_ratio, noncore_ratio, brokered_ratio, construction_ratio][place]
            )
        ), '; '), ''), 'no single ratio explains it')
    END AS drivers,
    csi_value(fdic.equity / fdic.total_assets, fdic.nonperforming_loans / nullif(fdic.gross_loans, 0), 1) AS csi,
    CASE
        WHEN fdic.nonperforming_loans = 0 THEN if(fdic.equity > 0, 'green', 'red')
        ELSE csi_zone(csi, $csi__red_below, $csi__orange_below)
    END AS zone,
    CASE WHEN fdic.equity + coalesce(fdic.loan_loss_reserve, 0) > 0
        THEN (fdic.nonperforming_loans + coalesce(fdic.foreclosed_property, 0)) / (fdic.equity + coalesce(fdic.loan_loss_reserve, 0))
    END AS texas_ratio,
    failed_within(1, pushed.report_date + $filings__known_after_days::INT, failures.date, span.listed_from, span.listed_to) AS failed,
    pushed.model_year, pushed.lacks,
    CASE
        WHEN probability IS NOT NULL THEN 'ok'
        WHEN pushed.bad_asset_ratio IS NULL THEN 'bad loans not reported'
        ELSE 'too few earlier failures to fit a model on'
    END AS status
FROM pushed
JOIN fdic_financials AS fdic ON fdic.fdic_cert = pushed.fdic_cert AND fdic.report_date = pushed.report_date
LEFT JOIN fdic_identities AS bank ON bank.fdic_cert = pushed.fdic_cert AND bank.report_date = pushed.report_date
LEFT JOIN failures ON failures.fdic_cert = pushed.fdic_cert
LEFT JOIN failure_span AS span ON true
