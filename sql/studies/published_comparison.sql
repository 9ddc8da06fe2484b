-- Layer: studies
-- Where we have a figure firm by firm, that of several is their sum, and needs every one of them.
WITH computed AS (
    SELECT
        theirs.paper, theirs.quantity, theirs.subject,
        sum(ours.value ORDER BY ours.member) AS value,
        sum(ours.n_obs) AS n_obs,
        max(ours.missing_controls) AS missing_controls
    FROM published_figures AS theirs
    JOIN recomputed_figures AS ours
        ON ours.measure = theirs.measure AND ours.date IS NOT DISTINCT FROM theirs.date
        AND (ours.member IS NULL OR list_contains(string_split(theirs.members, ' '), ours.member))
    GROUP BY theirs.paper, theirs.quantity, theirs.subject, theirs.members
    HAVING count(ours.member) IN (0, len(string_split(theirs.members, ' ')))
)
SELECT
    theirs.paper, theirs.quantity, theirs.subject, theirs.published,
    computed.value AS computed,
    concat(theirs.note, ' Controls we lack: ' || computed.missing_controls || '.') AS note,
    theirs.published_upper,
    computed.value - least(greatest(computed.value, theirs.published), coalesce(theirs.published_upper, theirs.published))
        AS difference,
    theirs.unit, computed.n_obs, theirs.location
FROM published_figures AS theirs
JOIN computed ON computed.paper = theirs.paper AND computed.quantity = theirs.quantity AND computed.subject = theirs.subject
