"""The job that updates one quarter. Its partitions give the UI a quarter picker and backfills."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from bankrisk_dagster.defs.deliverables import publishing_events, reporting_event
from bankrisk_dagster.defs.downloads import download, downloads_are_on
from bankrisk_dagster.defs.filing_quarters import FORM_NAMES, QUARTER_JOB, QUARTERS
from bankrisk_dagster.defs.resource import BankriskResource
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.download.quarters import quarter_end


@dg.op(out={})
def fetch_and_recompute(context: dg.OpExecutionContext, bankrisk: BankriskResource) -> Iterator[Any]:
    pipeline, quarter = bankrisk.pipeline, context.partition_key
    day = quarter_end(quarter)
    with bankrisk.plain_failures():
        if not downloads_are_on(pipeline):
            pipeline.reporter.note("Nothing is downloaded: `fetch.enabled` is off, or the data is fictional.")
        outcomes = [download(form, pipeline, day) for form in FORM_NAMES if downloads_are_on(pipeline)]
        problems = [problem for outcome in outcomes for problem in outcome.problems]
        pipeline.attempt(lambda: pipeline.outdate(str(day)))
        if str(day) not in pipeline.build("filers").contents["filers"]:
            yield from bankrisk.recorder.rebuilds()
            advice = problems or [
                "Put its files into call/ or y9c/. With fetch.enabled = true, this job downloads them."
            ]
            raise BankriskError("\n".join([f"{pipeline.locations.data} holds no filings of {quarter}.", *advice]))
        yield from publishing_events(bankrisk)
        yield reporting_event(bankrisk)


@dg.job(name=QUARTER_JOB, partitions_def=QUARTERS)
def update_quarter() -> None:
    """Download a quarter's filings if downloads are on, compute its figures anew, and publish."""
    fetch_and_recompute()
