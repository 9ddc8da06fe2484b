-- Layer: studies
WITH loans AS (
    SELECT
        loan.borrower, loan.loan_type, loan.amount, loan.date >= $studies__lending_shock AS is_after,
        coalesce(loan.rssd_id, firms.rssd_id) AS rssd_id,
        coalesce(coalesce(loan.rssd_id, firms.rssd_id)::VARCHAR, loan.bank) AS bank
    FROM new_loans AS loan
    LEFT JOIN listed_firms AS firms
        ON firms.ticker = loan.ticker
        AND is_valid_on(loan.date, firms.valid_from, firms.valid_to)
    WHERE loan.date BETWEEN $studies__lending_start AND $studies__lending_end
),
relationships AS (
    SELECT
        borrower, bank, loan_type, rssd_id,
        count(*) FILTER (WHERE NOT is_after) AS loans_before,
        count(*) FILTER (WHERE is_after) AS loans_after,
        CASE WHEN count(amount) = count(*) THEN sum(CASE WHEN is_after THEN 0 ELSE amount END ORDER BY amount) END
            AS amount_before,
        CASE WHEN count(amount) = count(*) THEN sum(CASE WHEN is_after THEN amount ELSE 0 END ORDER BY amount) END
            AS amount_after
    FROM loans
    -- A file that covers one period only would pass for lending that started or stopped.
    WHERE (SELECT count(DISTINCT is_after) FROM loans) = 2
    GROUP BY borrower, bank, loan_type, rssd_id
),
drawn AS (
    SELECT rssd_id, basis, gross_drawdown, net_drawdown
    FROM credit_line_drawdowns
    WHERE date_trunc('quarter', report_date) = date_trunc('quarter', $studies__lending_shock::DATE - 1)
        AND gross_drawdown IS NOT NULL
    QUALIFY row_number() OVER (
        PARTITION BY rssd_id ORDER BY (basis = 'call_group') = ($studies__basis = 'call_group') DESC, basis DESC
    ) = 1
)
SELECT relationships.*, drawn.basis AS drawdown_basis, drawn.gross_drawdown, drawn.net_drawdown
FROM relationships
LEFT JOIN drawn ON drawn.rssd_id = relationships.rssd_id
