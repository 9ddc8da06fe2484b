SELECT
    basis, rssd_id, report_date, flags, flags_raised, market_date,
    CASE WHEN flag_srisk OR flag_default THEN regexp_extract(caution, 'market measures: ([^;]*)', 1) END AS market_flag_caution,
    unrealized_gain_to_tier1, tier1_to_assets,
    list_count([flag_capital, flag_credit, flag_securities, flag_liquidity, flag_uninsured, flag_inflation, flag_srisk, flag_default])
        AS flags_tested
FROM scorecard
