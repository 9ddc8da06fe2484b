-- Layer: marts
WITH failures AS (
    SELECT fdic_cert, max(date) AS date FROM bank_failures GROUP BY fdic_cert
),
modelled AS (
    SELECT
        ratios.*, model.* EXCLUDE (at_hand, failures),
        if(model.capital = 'tier1', tier1_ratio, equity_ratio) AS capital_ratio,
        if(model.capital = 'tier1', model.tier1_ratio_slope, model.equity_ratio_slope) AS capital_slope,
        if(model.capital = 'tier1', model.tier1_ratio_usual, model.equity_ratio_usual) AS capital_usual
    FROM failure_ratios AS ratios
    LEFT JOIN failure_models AS model
        ON model.model_year = year(ratios.report_date + 1) - 1
        AND model.at_hand = ratios_at_hand(income_ratio, late_ratio, noncore_ratio, brokered_ratio, construction_ratio, tier1_ratio)
),
-- Each push is how far a ratio lifts the log odds above those of the usual bank.
pushed AS (
    SELECT
        modelled.*,
        intercept + capital_slope * capital_ratio + bad_asset_ratio_slope * bad_asset_ratio
            + coalesce(income_ratio_slope * income_ratio, 0) + coalesce(late_ratio_slope * late_ratio, 0)
            + coalesce(noncore_ratio_slope * noncore_ratio, 0) + coalesce(brokered_ratio_slope * brokered_ratio, 0)
            + coalesce(construction_ratio_slope * construction_ratio, 0) AS log_odds,
        [
            capital_slope * (capital_ratio - capital_usual),
            bad_asset_ratio_slope * (bad_asset_ratio - bad_asset_ratio_usual),
            income_ratio_slope * (income_ratio - income_ratio_usual),
            late_ratio_slope * (late_ratio - late_ratio_usual),
            noncore_ratio_slope * (noncore_ratio - noncore_ratio_usual),
            brokered_ratio_slope * (brokered_ratio - brokered_ratio_usual),
            construction_ratio_slope * (construction_ratio - construction_ratio_usual)
        ] AS pushes
    FROM modelled
),
-- A small chance of failing is no clean bill of health, so a loss and high bad loans are named whatever their push.
scored AS (
    SELECT
        pushed.*,
        1 / (1 + exp(-log_odds)) AS probability,
        list_filter(list_grade_up(pushes, 'DESC', 'NULLS LAST'), lambda place: CASE
            WHEN probability >= 0.001 THEN pushes[place] > 0.5
            ELSE pushes[place] > 1 OR (place = 2 AND bad_asset_ratio > 2 * bad_asset_ratio_usual) OR (place = 3 AND income_ratio < -0.0005)
        END) AS named
    FROM pushed
),
worded AS (
    SELECT
        scored.*,
        [capital_ratio, bad_asset_ratio, income_ratio, late_ratio, noncore_ratio, brokered_ratio, construction_ratio] AS shares,
        nullif(array_to_string(list_transform(if(probability >= 0.001, named[1:3], named), lambda place: format(
            [
                if(capital = 'tier1', 'Tier 1 capital is {:.1f}% of assets', 'equity is {:.1f}% of assets'),
                'bad loans and foreclosed property are {:.1f}% of assets',
                'a year''s profit is {:.1f}% of assets', 'loans 30 to 89 days late are {:.1f}% of assets',
                'non-core deposits fund {:.0f}% of assets', 'brokered deposits fund {:.0f}% of assets',
                'construction loans are {:.0f}% of assets'
            ][place],
            100 * shares[place]
        -- At a bound of `failure_ratios`, the bank's own figure lies beyond.
        ) || if(shares[place] = [-0.05, 0.3, -0.1, 0.1, 0.7, 0.5, 0.5][place], ' or worse', '')), '; '), '') AS weaknesses
    FROM scored
),
-- The two sources can hold different amendments of a filing. CSI follows the Call Report, to agree with table `csi`.
calls AS (
    SELECT
        filers.fdic_cert, sheet.report_date, sheet.equity / sheet.total_assets AS leverage, sheet.gross_loans, sheet.nonperforming_loans,
        sheet.guaranteed_past_due_loans + sheet.guaranteed_nonaccrual_loans AS guaranteed_bad_loans
    FROM balance_sheets AS sheet
    JOIN filers ON filers.form = 'call' AND filers.rssd_id = sheet.rssd_id AND filers.report_date = sheet.report_date
    WHERE $failure__model = 'tier1' AND sheet.basis = 'call_bank' AND sheet.status = 'ok'
        AND sheet.equity IS NOT NULL AND sheet.nonperforming_loans BETWEEN 0 AND sheet.gross_loans
    QUALIFY row_number() OVER (PARTITION BY filers.fdic_cert, sheet.report_date ORDER BY sheet.total_assets DESC, sheet.rssd_id) = 1
),
totals AS (
    SELECT
        fdic.fdic_cert, fdic.report_date, fdic.name, fdic.rssd_id, fdic.total_assets,
        less_guaranteed(fdic.nonperforming_loans, guarantee.guaranteed_bad_loans) + coalesce(fdic.foreclosed_property, 0) AS bad_assets,
        fdic.equity + coalesce(fdic.loan_loss_reserve, 0) AS cushion,
        coalesce(calls.leverage, fdic.equity / fdic.total_assets) AS leverage,
        coalesce(calls.gross_loans, fdic.gross_loans) AS gross_loans,
        less_guaranteed(
            coalesce(calls.nonperforming_loans, fdic.nonperforming_loans),
            if($csi__guaranteed_loans = 'exclude', coalesce(calls.guaranteed_bad_loans, guarantee.guaranteed_bad_loans), NULL)
        ) AS bad_loans
    FROM fdic_financials AS fdic
    LEFT JOIN fdic_guarantees AS guarantee
        ON $failure__model = 'tier1' AND guarantee.fdic_cert = fdic.fdic_cert AND guarantee.report_date = fdic.report_date
    LEFT JOIN calls ON calls.fdic_cert = fdic.fdic_cert AND calls.report_date = fdic.report_date
)
SELECT
    risk.fdic_cert, risk.report_date, coalesce(totals.name, bank.name) AS name, coalesce(totals.rssd_id, bank.rssd_id) AS rssd_id,
    totals.total_assets, risk.probability,
    CASE
        WHEN risk.probability < 0.001 THEN concat_ws(', although ', 'the chance of failing is under 0.1%', risk.weaknesses)
        WHEN risk.probability IS NOT NULL THEN coalesce(risk.weaknesses, 'no single ratio explains it')
    END AS drivers,
    csi_value(totals.leverage, totals.bad_loans / nullif(totals.gross_loans, 0), 1) AS csi,
    CASE
        WHEN totals.bad_loans = 0 THEN if(totals.leverage > 0, 'green', 'red')
        ELSE csi_zone(csi, $csi__red_below, $csi__orange_below)
    END AS zone,
    CASE WHEN totals.cushion > 0 THEN totals.bad_assets / totals.cushion END AS texas_ratio,
    failed_within(1, risk.report_date + $filings__known_after_days::INT, failures.date, span.listed_from, span.listed_to) AS failed,
    risk.model_year, risk.lacks,
    CASE
        WHEN risk.probability IS NOT NULL THEN 'ok'
        WHEN risk.bad_asset_ratio IS NULL THEN 'bad loans not reported'
        ELSE 'too few earlier failures to fit a model on'
    END AS status,
    CASE WHEN risk.probability IS NOT NULL THEN risk.capital END AS capital
FROM worded AS risk
JOIN totals ON totals.fdic_cert = risk.fdic_cert AND totals.report_date = risk.report_date
LEFT JOIN fdic_identities AS bank ON bank.fdic_cert = risk.fdic_cert AND bank.report_date = risk.report_date
LEFT JOIN failures ON failures.fdic_cert = risk.fdic_cert
LEFT JOIN failure_span AS span ON true
