-- Layer: staging
-- Of the sources that list a bank, the one dated nearest its report wins.
WITH RECURSIVE banks AS (
    SELECT rssd_id, fdic_cert, report_date, name, holder_rssd_id, source_file FROM filers WHERE form = 'call'
),
y9c_filers AS (
    SELECT DISTINCT rssd_id FROM filers WHERE form = 'y9c'
),
parents AS (
    SELECT ownership.rssd_id, quarters.report_date, ownership.parent_rssd_id, ownership.source_file
    FROM ownership
    JOIN (SELECT DISTINCT report_date FROM banks) AS quarters
        ON quarters.report_date BETWEEN ownership.start_date AND coalesce(ownership.end_date, DATE '9999-12-31')
    QUALIFY row_number() OVER (
        PARTITION BY ownership.rssd_id, quarters.report_date
        ORDER BY ownership.equity_share DESC NULLS LAST, ownership.parent_rssd_id
    ) = 1
),
ancestors AS (
    SELECT banks.rssd_id, banks.report_date, parents.parent_rssd_id AS ancestor, parents.source_file, 1 AS depth
    FROM banks
    JOIN parents ON parents.rssd_id = banks.rssd_id AND parents.report_date = banks.report_date
    UNION ALL
    SELECT ancestors.rssd_id, ancestors.report_date, parents.parent_rssd_id, parents.source_file, ancestors.depth + 1
    FROM ancestors
    JOIN parents ON parents.rssd_id = ancestors.ancestor AND parents.report_date = ancestors.report_date
    WHERE ancestors.depth < 20  -- ends a cycle of cross-holdings
),
fdic_links AS (
    SELECT rssd_id, as_of, holder_rssd_id, holder_name, source_file FROM holder_maps
    UNION ALL
    SELECT rssd_id, report_date AS as_of, holder_rssd_id, holder_name, source_file
    FROM fdic_financials
    WHERE source_file IN (SELECT source_file FROM fdic_financials WHERE holder_rssd_id IS NOT NULL)
),
links AS (
    SELECT rssd_id, report_date, holder_rssd_id, report_date AS link_date, source_file, 0 AS precedence
    FROM banks
    WHERE holder_rssd_id IS NOT NULL
    UNION ALL
    -- The highest Y-9C filer, since a foreign parent above it files none.
    SELECT ancestors.rssd_id, ancestors.report_date, ancestors.ancestor, ancestors.report_date, ancestors.source_file, 1
    FROM ancestors
    LEFT JOIN y9c_filers ON y9c_filers.rssd_id = ancestors.ancestor
    QUALIFY row_number() OVER (
        PARTITION BY ancestors.rssd_id, ancestors.report_date ORDER BY y9c_filers.rssd_id IS NULL, ancestors.depth DESC
    ) = 1
    UNION ALL
    SELECT banks.rssd_id, banks.report_date, earlier.holder_rssd_id, earlier.as_of, earlier.source_file, 2
    FROM banks
    ASOF JOIN fdic_links AS earlier ON earlier.rssd_id = banks.rssd_id AND earlier.as_of <= banks.report_date
    UNION ALL
    SELECT banks.rssd_id, banks.report_date, later.holder_rssd_id, later.as_of, later.source_file, 3
    FROM banks
    ASOF JOIN fdic_links AS later ON later.rssd_id = banks.rssd_id AND later.as_of > banks.report_date
),
mapped AS (
    SELECT rssd_id, report_date, holder_rssd_id, link_date, source_file
    FROM links
    QUALIFY row_number() OVER (PARTITION BY rssd_id, report_date ORDER BY abs(link_date - report_date), precedence) = 1
),
-- A bank that the FDIC merges with an affiliate in the next quarter has that affiliate's holder.
affiliates AS (
    SELECT banks.rssd_id, banks.report_date, sister.holder_rssd_id, deal.date AS link_date, deal.source_file
    FROM fdic_mergers AS deal
    JOIN banks ON banks.fdic_cert = deal.target_fdic_cert AND deal.date - banks.report_date BETWEEN 1 AND 92
    JOIN banks AS buyer ON buyer.fdic_cert = deal.buyer_fdic_cert AND buyer.report_date = banks.report_date
    JOIN mapped AS sister ON sister.rssd_id = buyer.rssd_id AND sister.report_date = buyer.report_date
    WHERE deal.change_code = 224 AND sister.holder_rssd_id IS NOT NULL
),
nearest AS (
    SELECT rssd_id, report_date, holder_rssd_id, link_date, source_file
    FROM (
        SELECT rssd_id, report_date, holder_rssd_id, link_date, source_file FROM mapped
        UNION ALL
        SELECT rssd_id, report_date, holder_rssd_id, link_date, source_file FROM affiliates
    ) AS found
    QUALIFY row_number() OVER (PARTITION BY rssd_id, report_date ORDER BY abs(link_date - report_date), link_date, holder_rssd_id) = 1
),
-- A holder has the name it had then, or else its first, so that a new quarter leaves earlier rows as they are.
y9c_names AS (
    SELECT rssd_id, report_date AS as_of, name FROM filers WHERE form = 'y9c' AND name IS NOT NULL
),
fdic_names AS (
    SELECT holder_rssd_id AS rssd_id, as_of, max(holder_name) AS name
    FROM fdic_links WHERE holder_name IS NOT NULL GROUP BY holder_rssd_id, as_of
),
first_names AS (
    SELECT rssd_id, arg_min(name, (as_of, name)) AS name
    FROM (SELECT rssd_id, as_of, name FROM y9c_names UNION ALL SELECT rssd_id, as_of, name FROM fdic_names) AS names
    GROUP BY rssd_id
)
SELECT
    banks.rssd_id,
    banks.report_date,
    coalesce(nearest.holder_rssd_id, banks.rssd_id) AS group_rssd_id,
    CASE
        WHEN nearest.holder_rssd_id IS NULL THEN banks.name
        ELSE coalesce(y9c_names.name, fdic_names.name, first_names.name, 'Holder of ' || banks.name)
    END AS group_name,
    nearest.link_date,
    nearest.source_file
FROM banks
LEFT JOIN nearest ON nearest.rssd_id = banks.rssd_id AND nearest.report_date = banks.report_date
ASOF LEFT JOIN y9c_names ON y9c_names.rssd_id = nearest.holder_rssd_id AND y9c_names.as_of <= banks.report_date
ASOF LEFT JOIN fdic_names ON fdic_names.rssd_id = nearest.holder_rssd_id AND fdic_names.as_of <= banks.report_date
LEFT JOIN first_names ON first_names.rssd_id = nearest.holder_rssd_id
