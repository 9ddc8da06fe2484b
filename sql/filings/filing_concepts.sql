-- Layer: staging
-- Applies the item map to each filing. An item is a sum of terms, and has a value only if every term is known.
-- To test that in one pass, each term is given a bit, and the bits of the known terms are combined.
WITH terms AS (
    SELECT
        item_map.item, item_map.form, item_map.valid_from,
        coalesce(item_map.valid_to, DATE '9999-12-31') AS valid_to,
        item_terms.code, item_terms.preference, item_terms.offices, item_terms.weight, item_terms.must_be_filled,
        1::BIGINT << item_terms.term AS term_bit
    FROM item_map
    JOIN item_terms ON item_terms.item = item_map.item
),
items AS (
    SELECT
        item_map.item, item_map.concept,
        row_number() OVER (ORDER BY item_map.valid_from DESC, item_map.item) AS priority,
        bit_or(terms.term_bit) AS all_bits,
        coalesce(bit_or(terms.term_bit) FILTER (WHERE terms.offices = 'foreign'), 0) AS foreign_bits
    FROM item_map
    JOIN terms ON terms.item = item_map.item
    GROUP BY item_map.item, item_map.concept, item_map.valid_from
),
cells AS NOT MATERIALIZED (
    SELECT
        cell.rssd_id, cell.report_date, terms.item, terms.term_bit, terms.preference, terms.offices, terms.must_be_filled,
        terms.weight * cell.value AS amount
    FROM filing_cells AS cell
    JOIN terms
        ON terms.code = cell.code AND terms.form = cell.form
        AND cell.report_date BETWEEN terms.valid_from AND terms.valid_to
),
consolidated_filers AS (
    SELECT rssd_id, report_date FROM filing_cells WHERE code = 'RCFD2170'
),
-- A blank is zero only where a file has the column that this kind of filer would have filled.
blanks AS (
    SELECT
        header.form, header.report_date, header.source_file, terms.item,
        bit_or(if(terms.must_be_filled OR terms.offices = 'domestic', 0, terms.term_bit)) AS consolidated_bits,
        bit_or(if(terms.must_be_filled OR terms.offices = 'consolidated', 0, terms.term_bit) | items.foreign_bits)
            AS domestic_bits
    FROM filing_columns AS header
    JOIN terms
        ON terms.code = header.code AND terms.form = header.form
        AND header.report_date BETWEEN terms.valid_from AND terms.valid_to
    JOIN items ON items.item = terms.item
    GROUP BY header.form, header.report_date, header.source_file, terms.item
    HAVING consolidated_bits + domestic_bits > 0
),
evidence AS (
    SELECT
        cells.rssd_id, cells.report_date, cells.item, cells.amount, cells.must_be_filled AND cells.amount <> 0 AS shows_use,
        -- A confidential cell sets every bit, which no item matches.
        CASE WHEN cells.amount IS NULL THEN -1 ELSE cells.term_bit END AS bits
    FROM cells
    ANTI JOIN (SELECT rssd_id, report_date, item, term_bit, 1 AS outranks FROM cells WHERE offices = 'consolidated') AS better
        ON better.rssd_id = cells.rssd_id AND better.report_date = cells.report_date AND better.item = cells.item
        AND better.term_bit = cells.term_bit AND better.outranks = cells.preference
    UNION ALL
    SELECT
        sheet.rssd_id, sheet.report_date, blanks.item, 0 AS amount, false,
        CASE WHEN consolidated_filers.rssd_id IS NULL THEN blanks.domestic_bits ELSE blanks.consolidated_bits END AS bits
    FROM filing_sheets AS sheet
    JOIN blanks
        ON blanks.form = sheet.form AND blanks.report_date = sheet.report_date
        AND blanks.source_file = sheet.source_file
    LEFT JOIN consolidated_filers
        ON consolidated_filers.rssd_id = sheet.rssd_id AND consolidated_filers.report_date = sheet.report_date
),
sums AS (
    SELECT rssd_id, report_date, item, sum(amount) AS amount, bit_or(bits) AS bits,
        bool_or(shows_use) AS is_used, sum(abs(amount)) AS gross_amount
    FROM evidence
    GROUP BY rssd_id, report_date, item
),
overlapping AS (
    SELECT one.item
    FROM item_map AS one
    JOIN item_map AS other ON other.form = one.form AND other.concept = one.concept AND other.item <> one.item
    WHERE is_valid_on(one.valid_from, other.valid_from, other.valid_to) OR is_valid_on(other.valid_from, one.valid_from, one.valid_to)
),
known AS MATERIALIZED (
    SELECT
        item_map.form, sums.rssd_id, sums.report_date, items.concept, sums.amount, sums.item,
        -- A filer shows which lines it uses by a figure in one that must be filled. A zero there may fill a blank.
        if(sums.is_used, '-inf'::DOUBLE, -sums.gross_amount) AS weakness, items.priority,
        sums.item IN (SELECT item FROM overlapping) AS has_rival
    FROM sums
    JOIN items ON items.item = sums.item AND items.all_bits = sums.bits
    JOIN item_map ON item_map.item = sums.item
    -- Only some filers are asked for these, and one that is asked has some. So a zero fills a blank.
    WHERE sums.amount <> 0 OR items.concept NOT IN (
        'tier1_capital', 'cet1_capital', 'total_capital', 'risk_weighted_assets', 'leverage_assets', 'uninsured_deposits'
    )
)
-- Most concepts have one item at a time; passing those through spares a very large aggregation.
SELECT form, rssd_id, report_date, concept, amount AS value, item FROM known WHERE NOT has_rival
UNION ALL
SELECT form, rssd_id, report_date, concept, arg_min(amount, (weakness, priority)), arg_min(item, (weakness, priority))
FROM known
WHERE has_rival
GROUP BY form, rssd_id, report_date, concept
