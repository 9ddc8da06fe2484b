"""Whether a run would give a measure. Its own steps are run on a few dates, so the two cannot disagree."""

from collections.abc import Collection

from bankrisk_dagster.engine.build.runner import Pipeline
from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.engine.schema.display import display
from bankrisk_dagster.errors import BankriskError

# The last date for each mix of inputs that a firm may have, and the start of each stress test for its banks.
_TELLING_DATES = """
    CREATE TEMP TABLE telling_dates AS
    WITH index_ends AS (SELECT ticker AS market_index, max(date) AS index_end FROM prices GROUP BY ticker),
    ends AS (
        SELECT max(date) AS date
        FROM firm_dates JOIN market_inputs AS inputs USING (ticker, date) LEFT JOIN index_ends USING (market_index)
        GROUP BY inputs.status = 'ok', inputs.rssd_id IS NULL, date <= index_end
    )
    SELECT ticker, date FROM firm_dates WHERE date IN (SELECT date FROM ends)
    UNION
    SELECT firm.ticker, firm.date FROM stress_test_participants AS bank
    ASOF JOIN firm_dates AS firm ON firm.ticker = bank.ticker AND firm.date <= bank.start_date"""


def keep_few_market_dates(pipeline: Pipeline) -> bool:
    """Cut the dates to estimate down to those that tell what is possible. True if a firm's index has prices."""
    for table in ("market_inputs", "stress_test_participants"):
        pipeline.build(table)
    connection = pipeline.warehouse.connection
    connection.execute(_TELLING_DATES)
    for table in ("firm_dates", "market_inputs"):
        connection.execute(
            f"DELETE FROM {table} WHERE (ticker, date) NOT IN (SELECT (ticker, date) FROM telling_dates)"
        )
    sql = "SELECT 1 FROM firm_dates WHERE market_index IN (SELECT ticker FROM prices) LIMIT 1"
    return bool(connection.execute(sql).fetchall())


def why_not(measure: str, has: Collection[str], pipeline: Pipeline, errors: list[str]) -> str:
    """Empty if a run would give a figure. `has` names the raw tables and parts with rows. Failures go to `errors`."""
    if lacking := [advice for advice, options in display().needs[measure].items() if not {*options} & {*has}]:
        return f"needs {' and '.join(lacking)}"
    if errors:
        return "not tried, see below"
    figures = [name.split(".") for name in display().tried_on[measure]]
    try:
        for table, column in figures:
            pipeline.build(table)
            if pipeline.warehouse.connection.execute(
                f"SELECT 1 FROM {table} WHERE {column} IS NOT NULL LIMIT 1"
            ).fetchall():
                return ""
    except BankriskError as error:
        errors.append(str(error))
        return "it fails, see below"
    return next(
        filter(None, (_usual_status(table, pipeline) for table, _ in figures)), "too few banks have all that it needs"
    )


def _usual_status(table: str, pipeline: Pipeline) -> str:
    if "status" not in catalog.tables()[table].column_names:
        return ""
    sql = f"""
        SELECT concat_ws(': ', status, example)
        FROM (SELECT status, count(*) AS rows FROM {table} WHERE status <> 'ok' GROUP BY status)
        LEFT JOIN (
            SELECT status, arg_max(ticker || ': ' || status_detail, (date, ticker)) AS example
            FROM market_inputs GROUP BY status
        ) USING (status)
        ORDER BY rows DESC, status LIMIT 1"""
    return next((status for (status,) in pipeline.warehouse.connection.execute(sql).fetchall()), "")
