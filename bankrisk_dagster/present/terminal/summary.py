"""What `bankrisk run` prints when it is done."""

from bankrisk_dagster.engine.publish.results import Results, open_results
from bankrisk_dagster.engine.schema.display import display
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.present.notices import stale_notice


def summary(locations: Locations) -> str:
    with open_results(locations.database) as results:
        lines = {label: _text(results, sql) for label, sql in display().summary.items()}
        stale = [*stale_notice(results), *results.unloaded_files]
        heading = "Results from FICTIONAL demo data" if results.info["fictional"] else "Results"
    lines |= {"Database": str(locations.database), "Report": str(locations.report)}
    return "\n".join(["", *stale, heading, *(f"  {label:<17} {text}" for label, text in lines.items())])


def _text(results: Results, sql: str) -> str:
    """A query that returns no row, or NULL, has no data behind it."""
    row = results.connection.execute(sql).fetchone()
    return row[0] if row and row[0] else "not assessed: data_issues says which input is missing"
