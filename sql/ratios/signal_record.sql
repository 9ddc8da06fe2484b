-- Layer: studies
WITH failures AS (
    SELECT fdic_cert, max(date) AS date FROM bank_failures GROUP BY fdic_cert
),
-- A bank that was bought in the next year has no known result, and is left out.
outcomes AS (
    SELECT
        if(year(marked.report_date) < 2013, 'before 2013', 'since 2013') AS period,
        unnest(['Deterioration', 'Concentration']) AS signal,
        -- The FDIC's older totals have no CRE, so there the mark rests on construction alone.
        unnest([marked.is_deteriorating, coalesce(marked.is_concentrated, marked.construction_to_capital >= 1)])::INT AS is_marked,
        if(year(failures.date) = year(marked.report_date) + 1, true, next.roa < 0)::INT AS has_lost
    FROM bank_signals AS marked
    LEFT JOIN bank_ratios AS next
        ON next.basis = marked.basis AND next.bank = marked.bank AND next.report_date = make_date(year(marked.report_date) + 1, 12, 31)
    LEFT JOIN failures ON failures.fdic_cert = marked.fdic_cert
    WHERE marked.basis = 'call_bank' AND month(marked.report_date) = 12
        AND year(marked.report_date) + 1 IN (SELECT year(report_date) FROM bank_signals WHERE month(report_date) = 12 AND basis = 'call_bank')
),
counted AS (
    SELECT
        period, signal, count(*) AS banks, avg(is_marked) AS marked_share, avg(has_lost) AS loss_rate,
        sum(is_marked * has_lost) / nullif(sum(is_marked), 0) AS marked_loss_rate
    FROM outcomes
    WHERE is_marked + has_lost IS NOT NULL
    GROUP BY period, signal
)
SELECT
    period, signal, banks, marked_share, marked_loss_rate, loss_rate,
    (marked_loss_rate - loss_rate) * sqrt(marked_share / nullif((1 - marked_share) * loss_rate * (1 - loss_rate), 0)) AS score
FROM counted
