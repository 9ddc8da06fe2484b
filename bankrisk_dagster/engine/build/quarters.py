"""Versions of a table's content by quarter, and the plan of which quarters a step must rebuild.

A quarter is named by its last day, as in `2023-12-31`. Rows without a date are under the name "".
"""

from calendar import monthrange
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache

from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.engine.schema import catalog

Content = dict[str, list[int]]
"""For each quarter, the number of rows and the sum of their hashes."""

# Small enough for DuckDB's hash tables to stay in memory, however many quarters there are.
_ROWS_IN_A_BATCH = 3_000_000


def row_count(content: Content) -> int:
    return sum(rows for rows, _ in content.values())


@cache
def quarter_of(day: date | None, shift: int = 0) -> str:
    if day is None:
        return ""
    year, quarter = divmod(4 * day.year + (day.month - 1) // 3 + shift, 4)
    return date(year, 3 * quarter + 3, monthrange(year, 3 * quarter + 3)[1]).isoformat()


def within(column: str | None, quarters: Iterable[str]) -> str:
    """A SQL condition for the rows of these quarters. It is a set of ranges, so that DuckDB can skip other blocks."""
    spans: list[list[str]] = []
    for quarter in sorted(quarters := set(quarters)):
        if quarter:
            before = quarter_of(date.fromisoformat(quarter), -1)
            if spans and spans[-1][1] == before:
                spans[-1][1] = quarter
            else:
                spans.append([before, quarter])
    ranges = [f"({column} > DATE '{start}' AND {column} <= DATE '{end}')" for start, end in spans]
    return f"({' OR '.join([*ranges, f'{column} IS NULL'] if '' in quarters else ranges or ['false'])})"


def with_neighbours(quarters: Iterable[str], reach: catalog.Reach) -> list[str]:
    shifts = range(-reach.before, reach.after + 1)
    return sorted({quarter_of(date.fromisoformat(quarter), shift) for quarter in quarters for shift in shifts})


def narrowed_inputs(reach: catalog.Reach, inputs: Iterable[str]) -> list[str]:
    """The inputs that a step reads a few quarters at a time."""
    by_report_date = [name for name in inputs if catalog.tables()[name].time_column == "report_date"]
    return [name for name in (*by_report_date, *reach.dated) if name not in reach.whole]


def quarter_versions(reach: catalog.Reach, inputs: Mapping[str, Content]) -> dict[str, str]:
    """For each quarter in which an input has filings, a digest of all that its rows depend on."""
    narrowed = narrowed_inputs(reach, inputs)
    whole = digest({name: content for name, content in inputs.items() if name not in narrowed})
    filed = {quarter for name in narrowed if name not in reach.dated for quarter in inputs[name] if quarter}
    versions, earlier = {}, ""
    for quarter in sorted(filed):
        near = [inputs[name].get(neighbour) for neighbour in with_neighbours([quarter], reach) for name in narrowed]
        versions[quarter] = digest(whole, near, earlier)
        earlier = versions[quarter] if reach.looks_back else ""
    return versions


@dataclass(frozen=True)
class Plan:
    versions: dict[str, str]
    outdated: list[str]
    kept: list[str]
    """The stored quarters that stay as they are."""

    @classmethod
    def of(cls, versions: Mapping[str, str], stored: Mapping[str, str]) -> "Plan":
        kept = [quarter for quarter in sorted(versions) if stored.get(quarter) == versions[quarter]]
        return cls(dict(versions), sorted(versions.keys() - kept), kept)


def in_batches(
    quarters: Iterable[str], contents: Iterable[Content], most_rows: int = _ROWS_IN_A_BATCH
) -> Iterator[list[str]]:
    tables, batch, rows = list(contents), list[str](), 0
    for quarter in quarters:
        size = max((content[quarter][0] for content in tables if quarter in content), default=0)
        if batch and rows + size > most_rows:
            yield batch
            batch, rows = [], 0
        batch, rows = [*batch, quarter], rows + size
    if batch:
        yield batch
