-- Layer: marts
WITH stocks AS (
    SELECT * FROM window_returns WHERE purpose = 'regression'
),
filed AS (
    SELECT stocks.study, stocks.ticker, sheet.*
    FROM stocks
    JOIN balance_sheets AS sheet
        ON sheet.rssd_id = stocks.rssd_id
        AND stocks.start_date - sheet.report_date BETWEEN 1 AND $filings__expires_after_days
    WHERE sheet.status = 'ok' AND (sheet.basis = 'call_group') = ($studies__basis = 'call_group')
    QUALIFY row_number() OVER (PARTITION BY stocks.study, stocks.ticker ORDER BY sheet.report_date DESC, sheet.basis DESC) = 1
),
-- Drawdowns are those of the quarter in which the window opens: they explain its returns and do not forecast them.
drawn AS (
    SELECT stocks.study, stocks.ticker, lines.basis, lines.gross_drawdown, lines.net_drawdown
    FROM stocks
    JOIN credit_line_drawdowns AS lines
        ON lines.rssd_id = stocks.rssd_id
        AND date_trunc('quarter', lines.report_date) = date_trunc('quarter', stocks.start_date)
    WHERE lines.gross_drawdown IS NOT NULL
    QUALIFY row_number() OVER (
        PARTITION BY stocks.study, stocks.ticker
        ORDER BY (lines.basis = 'call_group') = ($studies__basis = 'call_group') DESC, lines.basis DESC
    ) = 1
),
market AS (
    SELECT stocks.study, stocks.ticker, srisk.srisk, merton.distance_to_default
    FROM stocks
    ASOF JOIN srisk ON srisk.ticker = stocks.ticker AND srisk.date < stocks.start_date
    LEFT JOIN merton_volatility AS merton ON merton.ticker = srisk.ticker AND merton.date = srisk.date
    WHERE stocks.start_date - srisk.date <= $studies__max_market_age_days
),
described AS (
    SELECT
        stocks.study, stocks.ticker,
        arg_max(value, (given.date, given.bank)) FILTER (WHERE characteristic = 'oil_exposure') AS oil_exposure,
        arg_max(value, (given.date, given.bank)) FILTER (WHERE characteristic = 'sector_exposure') AS sector_exposure,
        arg_max(value, (given.date, given.bank)) FILTER (WHERE characteristic = 'real_estate_beta') AS real_estate_beta,
        arg_max(value, (given.date, given.bank)) FILTER (WHERE characteristic = 'primary_dealer') AS primary_dealer
    FROM stocks
    JOIN firm_characteristics AS given
        ON given.bank IN (stocks.ticker, stocks.rssd_id::VARCHAR) AND given.date < stocks.start_date
    GROUP BY stocks.study, stocks.ticker
),
bills AS (
    SELECT span.study, ln(1 + bill.rate * (span.end_date - span.start_date + 1) / 365) AS risk_free_return
    FROM study_windows AS span
    ASOF JOIN (SELECT date, rate FROM rates WHERE instrument = 'treasury' AND abs(maturity - 0.25) < 0.01) AS bill
        ON bill.date < span.start_date
    WHERE span.purpose = 'regression' AND span.start_date - bill.date <= $studies__max_market_age_days
),
samples AS (
    SELECT
        stocks.study, stocks.ticker, stocks.rssd_id, filed.name, filed.basis, filed.report_date, filed.total_assets,
        stocks.log_return - coalesce(bills.risk_free_return, 0) AS excess_return,
        bills.risk_free_return,
        liquidity.liquidity_risk,
        liquidity.unused_commitments / filed.total_assets AS commitments_to_assets,
        filed.unused_ci_commitments / filed.total_assets AS ci_commitments_to_assets,
        liquidity.wholesale_funding / filed.total_assets AS wholesale_to_assets,
        liquidity.liquid_assets / filed.total_assets AS liquid_to_assets,
        drawn.basis AS drawdown_basis, drawn.gross_drawdown, drawn.net_drawdown,
        stocks.beta, stocks.idiosyncratic_volatility, market.distance_to_default,
        filed.nonperforming_loans / nullif(filed.gross_loans, 0) AS nonperforming_to_loans,
        filed.equity / filed.total_assets AS equity_to_assets,
        filed.noninterest_income_ytd / nullif(filed.noninterest_income_ytd + filed.net_interest_income_ytd, 0)
            AS noninterest_income_share,
        CASE WHEN filed.total_assets > 0 THEN ln(filed.total_assets) END AS log_assets,
        income.year_to_date * 4 / quarter(filed.report_date) / filed.total_assets AS return_on_assets,
        filed.deposits / nullif(filed.gross_loans, 0) AS deposits_to_loans,
        filed.gross_loans / filed.total_assets AS loans_to_assets,
        filed.deposits / filed.total_assets AS deposits_to_assets,
        filed.rate_derivatives / filed.total_assets AS derivatives_to_assets,
        filed.unused_card_commitments / filed.total_assets AS card_commitments_to_assets,
        filed.consumer_loans / filed.total_assets AS consumer_loans_to_assets,
        CASE WHEN market.srisk < 0 THEN 0 ELSE market.srisk END / filed.total_assets AS srisk_to_assets,
        described.oil_exposure, described.sector_exposure, described.real_estate_beta, described.primary_dealer,
        CASE
            WHEN filed.ticker IS NULL THEN 'no current filing'
            WHEN filed.total_assets < $studies__min_assets THEN 'assets below the minimum'
            WHEN stocks.log_return IS NULL OR stocks.end_date - stocks.last_price_date > $studies__max_price_age_days
                THEN 'no price at the end of the window'
            ELSE 'ok'
        END AS status
    FROM stocks
    LEFT JOIN filed ON filed.study = stocks.study AND filed.ticker = stocks.ticker
    LEFT JOIN liquidity_risk AS liquidity
        ON liquidity.basis = filed.basis AND liquidity.rssd_id = filed.rssd_id AND liquidity.report_date = filed.report_date
    LEFT JOIN income_flows AS income
        ON income.basis = filed.basis AND income.filer_id = filed.rssd_id AND income.report_date = filed.report_date
        AND income.concept = 'net_income_ytd'
    LEFT JOIN drawn ON drawn.study = stocks.study AND drawn.ticker = stocks.ticker
    LEFT JOIN market ON market.study = stocks.study AND market.ticker = stocks.ticker
    LEFT JOIN described ON described.study = stocks.study AND described.ticker = stocks.ticker
    LEFT JOIN bills ON bills.study = stocks.study
),
usual_capital AS (
    SELECT study, avg(equity_to_assets ORDER BY ticker) AS mean FROM samples WHERE status = 'ok' GROUP BY study
)
SELECT
    samples.*,
    -- This leaves out brokers, custodians, and card or auto lenders.
    samples.loans_to_assets >= 0.3 AND samples.consumer_loans_to_assets <= samples.loans_to_assets / 3
        AND samples.noninterest_income_share <= 2 / 3 AS is_commercial_bank,
    1 - abs(1 - 2 * samples.noninterest_income_share) AS income_diversity,
    samples.gross_drawdown * (samples.equity_to_assets - usual_capital.mean) AS gross_drawdown_x_buffer
FROM samples
LEFT JOIN usual_capital ON usual_capital.study = samples.study
