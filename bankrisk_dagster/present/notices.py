"""What a reader must know before quoting any figure. Above all, that results are stale, why, and what cures it."""

from datetime import date

from bankrisk_dagster.discovery import displayed
from bankrisk_dagster.engine.results import Results


def stale_notices(results: Results) -> list[str]:
    """The sentences that the queries under `stale` in the measures' `display.toml` files return.

    A query may use the variables `today`, which is NULL for fictional data, and `settings`, which is JSON.
    """
    today = None if results.info["fictional"] else date.today()
    results.connection.execute("SET VARIABLE today = ?::DATE", [today])
    results.connection.execute("SET VARIABLE settings = ?::JSON", [results.info["settings"]])
    return [
        text for sql in displayed("stale").values() for (text,) in results.connection.execute(sql).fetchall() if text
    ]


def notices(results: Results) -> list[str]:
    return [*(f"STALE: {text}" for text in stale_notices(results)), *results.notices]
