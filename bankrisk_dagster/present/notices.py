"""What a reader must know before quoting any figure. Above all, that results are stale, why, and what cures it."""

from collections.abc import Iterable
from datetime import date

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.engine.schema.display import display

STALE_HEADING = "Some sources end early. Get newer files with `bankrisk fetch`, then run again."


def stale_sources(results: Results) -> list[str]:
    """The sentences that the queries under `stale` in the measures' `display.toml` files return.

    A query may use the variables `today`, which is NULL for fictional data, and `settings`, which is JSON.
    """
    today = None if results.info["fictional"] else date.today()
    results.connection.execute("SET VARIABLE today = ?::DATE", [today])
    results.connection.execute("SET VARIABLE settings = ?::JSON", [results.info["settings"]])
    return [text for sql in display().stale.values() for (text,) in results.connection.execute(sql).fetchall() if text]


def stale_notice(results: Results) -> list[str]:
    """Lines for the terminal: a heading, and one for each source that ends early."""
    sources = stale_sources(results)
    return [f"STALE: {STALE_HEADING}", *(f"  {text}" for text in sources), ""] if sources else []


def source_cautions(results: Results, days: Iterable[date | None]) -> list[str]:
    """The doubts that bear on most firms' market figures on these days, each once."""
    sql = "SELECT DISTINCT caution FROM source_cautions WHERE list_contains(?::DATE[], date) ORDER BY 1"
    return [row["caution"] for row in results.rows(sql, list(days))]


def notices(results: Results) -> list[str]:
    return [*stale_notice(results), *results.notices]
