"""Tells the dates that can speak for all banks from the thin ones, by table `coverage`."""

from bankrisk_dagster.engine.schema.display import display


def measure_of(table: str) -> str:
    """The measure in `coverage` whose dates a table shares."""
    return display().dates_of.get(table, table)


def is_thin(table: str, basis: str, day: str) -> str:
    """A SQL condition, of which `basis` and `day` are SQL too. It is false if no date at all is well covered."""
    return f"""({basis}, {day}) IN (
        SELECT (basis, date) FROM coverage WHERE measure IN ('{measure_of(table)}', 'balance_sheets')
        QUALIFY NOT is_complete AND bool_or(is_complete) OVER (PARTITION BY measure, basis))"""
