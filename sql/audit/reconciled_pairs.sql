-- Layer: studies
WITH reports AS (
    SELECT sheet.*, filers.fdic_cert
    FROM balance_sheets AS sheet
    JOIN filers ON filers.form = 'call' AND filers.rssd_id = sheet.rssd_id AND filers.report_date = sheet.report_date
    WHERE sheet.basis = 'call_bank' AND filers.fdic_cert IS NOT NULL
),
against_fdic AS (
    SELECT
        fdic.report_date, coalesce(reports.rssd_id, fdic.rssd_id) AS rssd_id, fdic.fdic_cert, reports.name,
        unnest(['total_assets', 'equity', 'gross_loans', 'nonperforming_loans']) AS quantity,
        unnest([reports.total_assets, reports.equity, reports.gross_loans, reports.nonperforming_loans]) AS our_value,
        unnest([fdic.total_assets, fdic.equity, fdic.gross_loans, fdic.nonperforming_loans]) AS reference_value
    FROM fdic_financials AS fdic
    LEFT JOIN reports ON reports.fdic_cert = fdic.fdic_cert AND reports.report_date = fdic.report_date
    WHERE fdic.report_date IN (SELECT report_date FROM reports)
),
-- Where the FDIC's file has no ratios of its own, two follow from its totals.
ratios_against_fdic AS (
    SELECT
        ours.report_date, ours.rssd_id, ours.fdic_cert, ours.name,
        unnest([
            'roa', 'roe', 'net_interest_margin', 'efficiency_ratio', 'noncurrent_ratio', 'net_chargeoff_ratio',
            'leverage_ratio', 'cet1_ratio', 'total_capital_ratio', 'loans_to_deposits'
        ]) AS quantity,
        unnest([
            ours.roa, ours.roe, ours.net_interest_margin, ours.efficiency_ratio, ours.noncurrent_ratio,
            ours.net_chargeoff_ratio, ours.leverage_ratio, ours.cet1_ratio, ours.total_capital_ratio, ours.loans_to_deposits
        ]) AS our_value,
        unnest([
            fdic.reported_roa, fdic.reported_roe, fdic.reported_net_interest_margin, fdic.reported_efficiency_ratio,
            coalesce(fdic.reported_noncurrent_ratio, over_positive(fdic.nonperforming_loans, fdic.gross_loans)),
            fdic.reported_net_chargeoff_ratio, fdic.reported_leverage_ratio,
            fdic.reported_cet1_ratio, fdic.reported_total_capital_ratio,
            over_positive(fdic.gross_loans - fdic.loan_loss_reserve, fdic.deposits)
        ]) AS reference_value
    FROM bank_ratios AS ours
    JOIN fdic_financials AS fdic ON fdic.fdic_cert = ours.fdic_cert AND fdic.report_date = ours.report_date
    WHERE ours.source = 'filing'
),
against_holder AS (
    SELECT
        holder.report_date, holder.rssd_id, holder.name, holder.total_assets,
        unnest(['total_assets', 'deposits', 'gross_loans']) AS quantity,
        unnest([banks.total_assets, banks.deposits, banks.gross_loans]) AS our_value,
        unnest([holder.total_assets, holder.deposits, holder.gross_loans]) AS reference_value
    FROM balance_sheets AS holder
    LEFT JOIN balance_sheets AS banks
        ON banks.basis = 'call_group' AND banks.rssd_id = holder.rssd_id AND banks.report_date = holder.report_date
    WHERE holder.basis = 'y9c' AND holder.is_top_tier AND holder.report_date IN (SELECT report_date FROM holders)
),
sec_quarters AS (
    SELECT
        cik, report_date, arg_min(total_liabilities, (filed, accession)) AS total_liabilities,
        arg_min(balance_sheet_shares, (filed, accession)) AS shares
    FROM sec_reports
    GROUP BY cik, report_date
),
-- The first count made on or after a quarter's last day.
sec_counts AS (
    SELECT
        ticker, date_trunc('quarter', shares_date + 1)::DATE - 1 AS report_date,
        arg_min(shares * split_factor, filed) AS adjusted_shares
    FROM sec_share_counts
    GROUP BY ticker, date_trunc('quarter', shares_date + 1)
),
against_y9c AS (
    SELECT
        holder.report_date, holder.rssd_id, holder.name,
        unnest(['debt', 'common_shares', 'market_cap']) AS quantity,
        unnest([sec_quarters.total_liabilities, sec_quarters.shares, sec_counts.adjusted_shares * prices.price]) AS our_value,
        unnest([holder.total_liabilities, nullif(holder.common_shares, 0), y9c.shares * y9c.split_factor * prices.price]) AS reference_value
    FROM balance_sheets AS holder
    JOIN firm_links AS link ON link.rssd_id = holder.rssd_id
    LEFT JOIN sec_quarters ON sec_quarters.cik = link.cik AND sec_quarters.report_date = holder.report_date
    LEFT JOIN sec_counts ON sec_counts.ticker = link.ticker AND sec_counts.report_date = holder.report_date
    LEFT JOIN share_counts AS y9c ON y9c.ticker = link.ticker AND y9c.rssd_id = link.rssd_id AND y9c.report_date = holder.report_date
    ASOF LEFT JOIN prices ON prices.ticker = link.ticker AND prices.date <= holder.report_date
    WHERE holder.basis = 'y9c' AND holder.status = 'ok' AND link.cik IS NOT NULL
)
SELECT
    'call_against_fdic' AS comparison, quantity, report_date, rssd_id, fdic_cert, name, our_value, reference_value,
    greatest(0.005 * abs(reference_value), 0.0021) AS allowed_gap, 0.99 AS expected_share
FROM against_fdic
WHERE reference_value IS NOT NULL
UNION ALL
SELECT
    'ratios_against_fdic', quantity, report_date, rssd_id, fdic_cert, name, our_value, reference_value,
    greatest(0.02 * abs(reference_value), 0.0005), 0.95
FROM ratios_against_fdic
WHERE our_value IS NOT NULL AND reference_value IS NOT NULL
UNION ALL
SELECT 'banks_against_holder', quantity, report_date, rssd_id, NULL, name, our_value, reference_value, 0.1 * total_assets, 0.8
FROM against_holder
WHERE reference_value IS NOT NULL
UNION ALL
SELECT 'sec_against_y9c', quantity, report_date, rssd_id, NULL, name, our_value, reference_value, 0.02 * reference_value, 0.8
FROM against_y9c
WHERE our_value IS NOT NULL AND reference_value IS NOT NULL
UNION ALL
SELECT
    'model_against_reported', 'unrealized_securities_gain', report_date, rssd_id, NULL, NULL, modelled_gain, reported_gain,
    0.01 * total_assets, 0.5
FROM securities_backtest
WHERE reported_gain IS NOT NULL
