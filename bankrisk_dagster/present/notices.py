"""What a reader must know before quoting any figure. Above all, that results are stale, why, and what cures it."""

from collections.abc import Iterable
from datetime import date

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.engine.schema.display import display

STALE_CURE = "Get newer files with `bankrisk fetch`, then run again."


def ageing_sources(results: Results) -> list[tuple[str, date]]:
    """The rows of the queries under `stale` in the measures' `display.toml` files, which may use the JSON `settings`.

    Each is a sentence on where a source ends, and the last day on which that is no cause for concern. A query gives
    NULL for that day, or leaves it out, if the source is stale on any day. Fictional data does not age.
    """
    results.connection.execute("SET VARIABLE settings = ?::JSON", [results.info["settings"]])
    rows = [row for sql in display().stale.values() for row in results.connection.execute(sql).fetchall()]
    sources = [(text, next(filter(None, until), date.min)) for text, *until in rows if text]
    return [(text, until) for text, until in sources if until == date.min or not results.info["fictional"]]


def stale_notice(results: Results) -> list[str]:
    """Lines for the terminal: a heading, and one for each source that ends early."""
    sources = [f"  {text}" for text, fresh_until in ageing_sources(results) if date.today() > fresh_until]
    return [f"STALE: Some sources end early. {STALE_CURE}", *sources, ""] if sources else []


def source_cautions(results: Results, days: Iterable[date | None]) -> list[str]:
    """The doubts that bear on most firms' market figures on these days, each once."""
    sql = "SELECT DISTINCT caution FROM source_cautions WHERE list_contains(?::DATE[], date) ORDER BY 1"
    return [row["caution"] for row in results.rows(sql, list(days))]


def notices(results: Results) -> list[str]:
    return [*stale_notice(results), *results.notices]
