"""Which quarters to ask for."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path

import pandas as pd

from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.refusals import FetchError, NotPublished


def quarter_end(quarter: str) -> date:
    """The last day of a quarter written as `2019Q1`."""
    return pd.Period(quarter, "Q").end_time.date()


def label(day: date) -> str:
    return str(pd.Period(day, "Q"))


def newest_due(job: Job) -> date:
    """The last quarter whose filings should be in."""
    return (pd.Period(job.now.date() - timedelta(job.settings.filing_lag_days - 1), "Q") - 1).end_time.date()


def may_be_late(job: Job, quarter: date) -> tuple[type[FetchError], ...]:
    """The errors that are only a note for this quarter. The newest one may simply not be published yet."""
    return (NotPublished,) if quarter >= newest_due(job) else ()


def held_quarters(job: Job, pattern: str, date_format: str, part: str = "") -> dict[date, Path]:
    """The stored files by quarter, going by the date that `pattern` captures from their names."""
    held = {}
    for match, file in job.held(pattern, part):
        with suppress(ValueError):
            held[quarter_end(label(datetime.strptime(match[1], date_format)))] = file
    return held


def quarters_to_fetch(
    job: Job, first: date, held: Mapping[date, Path], name: Callable[[date], str], since: str | None = None
) -> Iterator[tuple[date, Path]]:
    """The quarters to download, newest first, with their paths: the missing ones and any that may be amended.

    The newest quarters *held* are refreshed, so one saved early is completed however late the next fetch comes.
    A quarter held under another name is the user's own, and refreshing it would store it twice.
    `first` is the earliest that the source has, and `since` takes the place of the setting `fetch.since`.
    """
    start = max(job.quarter or quarter_end(since or job.settings.since), first)
    due = [period.end_time.date() for period in pd.period_range(start, job.quarter or newest_due(job), freq="Q")][::-1]
    refreshed = [quarter for quarter in due if quarter in held][: 1 if job.quarter else job.settings.refresh_quarters]
    for quarter in due:
        if quarter not in held:
            yield quarter, job.folder / name(quarter)
        elif quarter in refreshed and held[quarter].name.lower() == name(quarter).lower():
            yield quarter, held[quarter]
        else:
            job.skip(held[quarter])
