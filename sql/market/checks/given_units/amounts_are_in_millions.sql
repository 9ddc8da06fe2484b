-- Warns: A plain file that states no unit of money is in millions.
SELECT
    ticker AS subject,
    format(
        'repaired: market cap is {} times book equity, so the {} in {} is read in {}. To settle it, put the unit in the header or set inputs.amount_unit',
        if(times_book > 1, format('{:,.0f}', times_book), format('{:.2g}', times_book)), replace(figure, '_', ' '), source_file,
        CASE WHEN scale > 1 THEN 'billions' WHEN scale > 1e-4 THEN 'thousands' ELSE 'ones' END
    ) AS message
FROM given_units
