-- Layer: core
-- Six decimals are plenty, and take a third of the space. The bounds keep a few odd charters from setting the slopes.
-- Branches of foreign banks have no equity, and are left out.
WITH income AS (
    SELECT filer_id AS fdic_cert, report_date, year_to_date AS net_income_ytd FROM income_flows
    WHERE basis = 'fdic' AND concept = 'net_income_ytd'
),
banks AS (
    SELECT
        bank.fdic_cert, bank.report_date, bank.total_assets, bank.equity,
        CASE WHEN $failure__model = 'tier1' THEN bank.tier1_capital END AS tier1_capital,
        less_guaranteed(bank.nonperforming_loans, guarantee.guaranteed_bad_loans) + coalesce(bank.foreclosed_property, 0) AS bad_assets,
        less_guaranteed(bank.late_assets, guarantee.guaranteed_late_loans) AS late_assets,
        bank.deposits - bank.core_deposits AS noncore_deposits,
        bank.brokered_deposits, bank.construction_loans,
        CASE WHEN quarter(bank.report_date) = 4 THEN this_year.net_income_ytd ELSE coalesce(
            this_year.net_income_ytd + year_end.net_income_ytd - year_ago.net_income_ytd,
            this_year.net_income_ytd * 4 / quarter(bank.report_date)
        ) END AS net_income
    FROM fdic_financials AS bank
    LEFT JOIN fdic_guarantees AS guarantee
        ON $failure__model = 'tier1' AND guarantee.fdic_cert = bank.fdic_cert AND guarantee.report_date = bank.report_date
    LEFT JOIN income AS this_year ON this_year.fdic_cert = bank.fdic_cert AND this_year.report_date = bank.report_date
    LEFT JOIN income AS year_end
        ON year_end.fdic_cert = bank.fdic_cert AND year_end.report_date = make_date(year(bank.report_date) - 1, 12, 31)
    LEFT JOIN income AS year_ago
        ON year_ago.fdic_cert = bank.fdic_cert AND year_ago.report_date = last_day(bank.report_date - INTERVAL 1 YEAR)
    WHERE bank.total_assets > 0 AND bank.equity IS NOT NULL
)
SELECT
    fdic_cert, report_date,
    round(bounded(equity / total_assets, -0.05, 0.2), 6) AS equity_ratio,
    round(bounded(bad_assets / total_assets, 0, 0.3), 6) AS bad_asset_ratio,
    round(bounded(net_income / total_assets, -0.1, 0.03), 6) AS income_ratio,
    round(bounded(late_assets / total_assets, 0, 0.1), 6) AS late_ratio,
    round(bounded(noncore_deposits / total_assets, 0, 0.7), 6) AS noncore_ratio,
    round(bounded(brokered_deposits / total_assets, 0, 0.5), 6) AS brokered_ratio,
    round(bounded(construction_loans / total_assets, 0, 0.5), 6) AS construction_ratio,
    round(bounded(tier1_capital / total_assets, -0.05, 0.2), 6) AS tier1_ratio
FROM banks
