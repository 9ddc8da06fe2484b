-- Layer: marts
WITH sound AS NOT MATERIALIZED (
    SELECT * FROM ratio_lines WHERE status = 'ok'
),
-- Sums in decimals come out the same in any order.
so_far AS (
    SELECT
        basis, bank, report_date,
        sum(total_assets::DECIMAL(18, 6)) OVER this_year AS assets_sum, count(total_assets) OVER this_year AS assets_count,
        sum(equity::DECIMAL(18, 6)) OVER this_year AS equity_sum, count(equity) OVER this_year AS equity_count,
        sum(gross_loans::DECIMAL(18, 6)) OVER this_year AS loans_sum, count(gross_loans) OVER this_year AS loans_count,
        sum(earning_assets::DECIMAL(18, 6)) OVER this_year AS earning_assets_sum, count(earning_assets) OVER this_year AS earning_assets_count
    FROM sound
    WINDOW this_year AS (PARTITION BY basis, bank, year(report_date) ORDER BY report_date)
),
lines AS (
    SELECT
        own.* EXCLUDE (rssd_id, fdic_cert, name, source, status),
        year_average(assets_sum, assets_count, december.total_assets, pooled.total_assets) AS average_assets,
        year_average(equity_sum, equity_count, december.equity, pooled.equity) AS average_equity,
        year_average(loans_sum, loans_count, december.gross_loans, pooled.gross_loans) AS average_loans,
        year_average(earning_assets_sum, earning_assets_count, december.earning_assets, pooled.earning_assets) AS average_earning_assets,
        (own.total_assets + coalesce(before.total_assets, own.total_assets)) / 2 AS quarter_assets,
        (own.equity + coalesce(before.equity, own.equity)) / 2 AS quarter_equity,
        (own.gross_loans + coalesce(before.gross_loans, own.gross_loans)) / 2 AS quarter_loans,
        (own.earning_assets + coalesce(before.earning_assets, own.earning_assets)) / 2 AS quarter_earning_assets,
        year_ago.total_assets AS assets_year_ago, year_ago.gross_loans AS loans_year_ago, year_ago.deposits AS deposits_year_ago,
        if(acquired.bank IS NULL, 0, acquired.acquired_assets) AS acquired_assets,
        if(acquired.bank IS NULL, 0, acquired.acquired_loans) AS acquired_loans,
        if(acquired.bank IS NULL, 0, acquired.acquired_deposits) AS acquired_deposits,
        long_ago.cre_loans AS cre_three_years_ago
    FROM sound AS own
    JOIN so_far ON so_far.basis = own.basis AND so_far.bank = own.bank AND so_far.report_date = own.report_date
    LEFT JOIN sound AS december ON december.basis = own.basis AND december.bank = own.bank AND december.report_date = make_date(year(own.report_date) - 1, 12, 31)
    LEFT JOIN sound AS before ON before.basis = own.basis AND before.bank = own.bank AND before.report_date = quarter_before(own.report_date)
    LEFT JOIN sound AS year_ago ON year_ago.basis = own.basis AND year_ago.bank = own.bank AND year_ago.report_date = last_day(own.report_date - INTERVAL 1 YEAR)
    LEFT JOIN sound AS long_ago ON long_ago.basis = own.basis AND long_ago.bank = own.bank AND long_ago.report_date = last_day(own.report_date - INTERVAL 3 YEAR)
    LEFT JOIN pooled_lines AS pooled ON pooled.basis = own.basis AND pooled.bank = own.bank AND pooled.report_date = own.report_date
    LEFT JOIN acquired_lines AS acquired ON acquired.basis = own.basis AND acquired.bank = own.bank AND acquired.report_date = own.report_date
)
SELECT
    basis, bank, rssd_id, fdic_cert, report_date, name, source, total_assets,
    over_positive(equity, total_assets) AS equity_to_assets,
    over_positive(equity - intangibles, total_assets - intangibles) AS tangible_equity_ratio,
    coalesce(over_positive(tier1_capital, leverage_assets), reported_leverage_ratio) AS leverage_ratio,
    coalesce(over_positive(cet1_capital, risk_weighted_assets), reported_cet1_ratio) AS cet1_ratio,
    over_positive(tier1_capital, risk_weighted_assets) AS tier1_ratio,
    coalesce(over_positive(total_capital, risk_weighted_assets), reported_total_capital_ratio) AS total_capital_ratio,
    over_positive(unrealized_securities_gain, tier1_capital) AS securities_gain_to_tier1,
    over_positive(nonperforming_loans, gross_loans) AS noncurrent_ratio,
    over_positive(less_guaranteed(nonperforming_loans, guaranteed_loans), gross_loans) AS unguaranteed_noncurrent_ratio,
    over_positive(late_loans, gross_loans) AS late_ratio,
    over_positive(nonperforming_loans + foreclosed_property, total_assets) AS nonperforming_asset_ratio,
    over_positive(net_chargeoffs, average_loans) AS net_chargeoff_ratio,
    over_positive(net_chargeoffs_quarter, quarter_loans) AS net_chargeoff_ratio_quarter,
    over_positive(provision, average_loans) AS provision_to_loans,
    over_positive(allowance, gross_loans) AS allowance_to_loans,
    over_positive(allowance, nonperforming_loans) AS allowance_to_noncurrent,
    over_positive(net_income, average_assets) AS roa,
    over_positive(net_income_quarter, quarter_assets) AS roa_quarter,
    over_positive(net_income, average_equity) AS roe,
    over_positive(net_income_quarter, quarter_equity) AS roe_quarter,
    over_positive(net_interest_income + noninterest_income - noninterest_expense, average_assets) AS preprovision_roa,
    over_positive(net_interest_income, average_earning_assets) AS net_interest_margin,
    over_positive(net_interest_income_quarter, quarter_earning_assets) AS net_interest_margin_quarter,
    over_positive(interest_income, average_earning_assets) AS yield_on_earning_assets,
    over_positive(interest_income - net_interest_income, average_earning_assets) AS cost_of_funds,
    over_positive(noninterest_expense - amortization, net_interest_income + noninterest_income) AS efficiency_ratio,
    over_positive(noninterest_income, net_interest_income + noninterest_income) AS noninterest_income_share,
    over_positive(gross_loans - allowance, deposits) AS loans_to_deposits,
    over_positive(noninterest_deposits, deposits) AS noninterest_deposit_share,
    over_positive(brokered_deposits, deposits) AS brokered_deposit_share,
    over_positive(borrowings, total_assets) AS borrowings_to_assets,
    over_positive(cash, total_assets) AS cash_to_assets,
    over_positive(securities, total_assets) AS securities_to_assets,
    over_positive(gross_loans, total_assets) AS loans_to_assets,
    over_positive(construction_loans, capital) AS construction_to_capital,
    over_positive(cre_loans, capital) AS cre_to_capital,
    over_positive(construction_loans + commercial_mortgages, capital) AS all_cre_to_capital,
    over_positive(ci_loans, gross_loans) AS ci_loan_share,
    over_positive(residential_loans, gross_loans) AS residential_loan_share,
    over_positive(consumer_loans, gross_loans) AS consumer_loan_share,
    over_positive(total_assets - assets_year_ago, assets_year_ago) AS asset_growth,
    over_positive(gross_loans - loans_year_ago, loans_year_ago) AS loan_growth,
    over_positive(deposits - deposits_year_ago, deposits_year_ago) AS deposit_growth,
    over_positive(total_assets - assets_year_ago - acquired_assets, assets_year_ago + acquired_assets) AS organic_asset_growth,
    over_positive(gross_loans - loans_year_ago - acquired_loans, loans_year_ago + acquired_loans) AS organic_loan_growth,
    over_positive(deposits - deposits_year_ago - acquired_deposits, deposits_year_ago + acquired_deposits) AS organic_deposit_growth,
    over_positive(cre_loans - cre_three_years_ago, cre_three_years_ago) AS cre_growth_36_months,
    CASE WHEN capital IS NOT NULL THEN construction_loans > 0 AND construction_loans >= capital END AS exceeds_construction_screen,
    CASE WHEN capital IS NOT NULL THEN cre_loans > 0 AND cre_loans >= 3 * capital AND cre_loans >= 1.5 * cre_three_years_ago END
        AS exceeds_cre_screen,
    capital, average_assets, status
FROM (SELECT basis, bank, report_date, rssd_id, fdic_cert, name, source, status FROM ratio_lines) AS filings
LEFT JOIN lines USING (basis, bank, report_date)
