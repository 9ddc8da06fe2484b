-- Layer: studies
-- The last row tests the inflation paper on the rise in rates that it foresaw: filings of 2021Q4, from before that rise.
SELECT episode, known_on::DATE AS known_on, loss_from::DATE AS loss_from, loss_to::DATE AS loss_to, failures_to::DATE AS failures_to
FROM (VALUES
    ('2008', '2007-06-30', '2007-06-30', '2008-12-31', '2010-12-31'),
    ('2020', '2020-01-31', '2020-01-31', '2020-03-23', '2020-12-31'),
    ('2023', '2023-02-28', '2023-03-07', '2023-05-15', '2023-12-31'),
    ('2023, a year ahead', '2022-02-28', '2023-03-07', '2023-05-15', '2023-12-31')
) AS listed(episode, known_on, loss_from, loss_to, failures_to)
