"""One asset for each public source. Unless `fetch.enabled` is set they stay offline, and are not materialized."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import dagster as dg

from bankrisk_dagster.defs.specs import download_key, source_link
from bankrisk_dagster.engine.build.runner import Pipeline
from bankrisk_dagster.engine.fingerprints import code_digest
from bankrisk_dagster.ingest.download import SOURCES, Outcome, fetch_source

_CHECK = "download_succeeded"


def download_spec(name: str) -> dg.AssetSpec:
    fetch = SOURCES[name].fetch
    return dg.AssetSpec(
        download_key(name),
        description=f"{SOURCES[name].description}\n\nDownloads only when the setting `fetch.enabled` is true.",
        group_name="downloads",
        tags={"role": "input"},
        kinds={"python"},
        code_version=code_digest(fetch.__module__)[:16],
        metadata=source_link(Path(fetch.__code__.co_filename), fetch.__code__.co_firstlineno),
        skippable=True,
    )


def download_check(name: str) -> dg.AssetCheckSpec:
    return dg.AssetCheckSpec(_CHECK, asset=download_key(name), description="Every file wanted was fetched.")


def download_events(
    sources: Sequence[str], context: dg.AssetExecutionContext, pipeline: Pipeline
) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
    selected = [name for name in sources if dg.AssetKey(download_key(name)) in context.selected_asset_keys]
    if selected and not downloads_are_on(pipeline):
        if context.selected_asset_keys == {dg.AssetKey(download_key(name)) for name in selected}:
            context.log.info("Nothing is downloaded: `fetch.enabled` is off, or the data is fictional.")
        return
    for name in selected:
        key, outcome = dg.AssetKey(download_key(name)), download(name, pipeline)
        if outcome.not_tried:
            context.log.warning(f"{name} was skipped: {outcome.not_tried}")
            continue
        counts = {"written": len(outcome.written), "skipped": len(outcome.skipped)}
        yield dg.MaterializeResult(asset_key=key, metadata=counts)
        if dg.AssetCheckKey(key, _CHECK) in context.selected_asset_check_keys:
            yield dg.AssetCheckResult(
                asset_key=key,
                check_name=_CHECK,
                passed=not outcome.problems,
                severity=dg.AssetCheckSeverity.WARN,
                description="\n".join(outcome.problems) or None,
            )


def downloads_are_on(pipeline: Pipeline) -> bool:
    return pipeline.settings.fetch.enabled and not pipeline.locations.fictional


def download(name: str, pipeline: Pipeline, quarter: date | None = None) -> Outcome:
    settings, reporter = pipeline.settings, pipeline.reporter

    def progress(message: str) -> None:
        reporter.advance(download_key(name), 0)
        reporter.note(message)

    outcome = pipeline.attempt(
        lambda: fetch_source(name, pipeline.locations.data, settings.fetch, progress, settings.inputs, quarter)
    )
    for note in outcome.notes:
        reporter.note(note)
    # A source that fails leaves the files already there, so the run goes on with them.
    for problem in outcome.problems:
        reporter.warn(f"{download_key(name)} failed: {problem}")
    return outcome
