-- The wide tables that the queries in frames/ cut down.

CREATE TEMP TABLE size_classes AS
WITH bounds AS (
    SELECT lower, lead(lower) OVER (ORDER BY lower) AS upper FROM unnest([0] || getvariable('size_breaks')) AS breaks(lower)
)
SELECT
    lower,
    CASE
        WHEN lower = 0 THEN format('under ${:g}bn', upper / 1000)
        WHEN upper IS NULL THEN format('over ${:g}bn', lower / 1000)
        ELSE format('${:g}bn to ${:g}bn', lower / 1000, upper / 1000)
    END AS label
FROM bounds;

-- A listed firm's peers go by its last known size: its returns often reach much further back than its balance sheets.
CREATE TEMP TABLE market_peer_groups AS
SELECT ticker, coalesce('listed firms with debt ' || label, 'listed firms of unknown size') AS peer_group
FROM (SELECT ticker, arg_max(debt, date) AS debt FROM market_inputs GROUP BY ticker) AS firms
ASOF LEFT JOIN size_classes ON debt >= lower;

-- One date a month, so that a daily run makes no larger a page.
CREATE TEMP TABLE shown_dates AS SELECT max(date) AS date FROM firm_dates GROUP BY date_trunc('month', date);

CREATE TEMP TABLE all_market AS
SELECT
    ticker, date, peer_group,
    inputs.debt, inputs.debt_date, inputs.debt_source, inputs.market_cap, inputs.market_cap_source,
    srisk.srisk, srisk.k, firm.k IS NOT NULL AS has_own_k, srisk.lrmes, srisk.stressed_market_leverage,
    srisk.status AS srisk_status, srisk.caution AS srisk_caution,
    moves.srisk_change, moves.previous_date, moves.debt_effect, moves.equity_effect, moves.risk_effect,
    low.srisk_c AS srisk_c_low, high.srisk_c, high.drawdown_addon, high.repricing_addon, high.drawdown_rate, high.gamma,
    high.unused_ci_commitments, high.liquidity_risk, high.report_date, high.status AS srisk_c_status, high.caution AS srisk_c_caution,
    fit.beta, fit.lrmes_beta, fit.lrmes_simulated, fit.lrmes_mes, fit.mes, fit.correlation, fit.firm_volatility,
    fit.market_volatility, fit.status AS lrmes_status, fit.caution AS lrmes_caution,
    merton.asset_volatility, merton.asset_value, merton.distance_to_default, merton.asset_drift, merton.rate,
    merton.equity_volatility, merton.status AS merton_volatility_status, merton.caution AS merton_volatility_caution,
    cash.cash_to_equity, cash.q, cash.status AS cash_requirement_status, cash.caution AS cash_requirement_caution
FROM firm_dates AS firm
JOIN shown_dates USING (date)
LEFT JOIN market_peer_groups USING (ticker)
LEFT JOIN market_inputs AS inputs USING (ticker, date)
LEFT JOIN srisk USING (ticker, date)
LEFT JOIN srisk_changes AS moves USING (ticker, date)
LEFT JOIN (FROM srisk_c WHERE scenario = 'low') AS low USING (ticker, date)
LEFT JOIN (FROM srisk_c WHERE scenario = 'high') AS high USING (ticker, date)
LEFT JOIN lrmes AS fit USING (ticker, date)
LEFT JOIN merton_volatility AS merton USING (ticker, date)
LEFT JOIN cash_requirement AS cash USING (ticker, date);

CREATE TEMP TABLE all_filings AS
SELECT
    rssd_id, basis, report_date AS date, 'filers with assets ' || card.size_class AS peer_group, sheet.is_top_tier,
    sheet.total_assets, sheet.equity, sheet.tier1_capital, sheet.gross_loans, sheet.unrealized_securities_gain,
    sheet.status AS balance_sheets_status, sheet.caution AS balance_sheets_caution,
    card.unrealized_gain_to_tier1, card.tier1_to_assets, card.flags, card.flags_raised, card.market_date,
    sheet.uninsured_deposits, sheet.foreign_deposits, sheet.deposits, sheet.afs_gain_in_tier1,
    -- A holder's figure on the scorecard is that of its banks, which have their own row here.
    CASE WHEN basis <> 'y9c' THEN card.uninsured_share END AS uninsured_share,
    liquidity.liquidity_risk, liquidity.liquidity_risk_100k, liquidity.unused_commitments, liquidity.wholesale_funding, liquidity.liquid_assets,
    liquidity.status AS liquidity_risk_status, liquidity.caution AS liquidity_risk_caution,
    drawn.gross_drawdown, drawn.net_drawdown, drawn.status AS credit_line_drawdowns_status, drawn.caution AS credit_line_drawdowns_caution,
    csi.csi, csi.zone, csi.distressed_csi, csi.distressed_zone, csi.leverage, csi.creditworthiness, csi.bad_loans, csi.guaranteed_bad_loans,
    csi.conditions, csi.reference_conditions, csi.conditions_source, csi.status AS csi_status, csi.caution AS csi_caution,
    losses.delta_v_to_tier1, losses.delta_v, losses.securities_delta_v, losses.passthroughs_delta_v,
    losses.other_mbs_delta_v, losses.mortgages_delta_v, losses.loans_delta_v, losses.time_deposits_delta_v,
    losses.borrowings_delta_v, losses.deposits_delta_v, losses.status AS inflation_losses_status, losses.caution AS inflation_losses_caution,
    gap.maturity_gap, gap.asset_maturity, gap.liability_maturity, gap.status AS maturity_gap_status, gap.caution AS maturity_gap_caution
FROM balance_sheets AS sheet
LEFT JOIN scorecard AS card USING (basis, rssd_id, report_date)
LEFT JOIN liquidity_risk AS liquidity USING (basis, rssd_id, report_date)
LEFT JOIN credit_line_drawdowns AS drawn USING (basis, rssd_id, report_date)
LEFT JOIN csi USING (basis, rssd_id, report_date)
LEFT JOIN inflation_losses AS losses USING (basis, rssd_id, report_date)
LEFT JOIN maturity_gap AS gap USING (basis, rssd_id, report_date);

CREATE TEMP TABLE all_banks AS
WITH filed AS (
    SELECT
        rssd_id, arg_max(name, (report_date, basis)) AS name, arg_max(total_assets, (report_date, basis)) AS size,
        max(report_date) AS last_filed
    FROM balance_sheets
    GROUP BY rssd_id
),
listed AS (
    SELECT ticker, arg_max(rssd_id, date) AS rssd_id, arg_max(name, date) AS name, arg_max(sector, date) AS sector
    FROM firm_dates
    GROUP BY ticker
    UNION ALL
    SELECT ticker, max(rssd_id), max(name), max(sector) FROM firms ANTI JOIN firm_dates USING (ticker) GROUP BY ticker
),
held AS (SELECT rssd_id, arg_max(group_rssd_id, report_date) AS holder FROM holders GROUP BY rssd_id)
SELECT
    coalesce(ticker, rssd_id::VARCHAR) AS id, ticker, rssd_id, sector, size, nullif(holder, rssd_id) AS holder,
    coalesce(nullif(listed.name, ticker), filed.name, ticker, 'RSSD ' || rssd_id) AS name,
    -- Histories for thousands of small banks would outweigh the rest of the page.
    ticker IS NOT NULL OR row_number() OVER (ORDER BY ticker IS NOT NULL, size DESC NULLS LAST, rssd_id) <= 300
        AS has_history
FROM filed
FULL JOIN listed USING (rssd_id)
LEFT JOIN held USING (rssd_id);
