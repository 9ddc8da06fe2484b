"""One asset for each public source. Unless `fetch.enabled` is set they stay offline, and are not materialized."""

from collections.abc import Iterator
from pathlib import Path

import dagster as dg

from bankrisk_dagster.defs.resource import as_failure
from bankrisk_dagster.defs.specs import download_key, download_keys, source_link
from bankrisk_dagster.engine.fingerprints import code_digest
from bankrisk_dagster.engine.runner import Pipeline
from bankrisk_dagster.ingest.download import SOURCES, Outcome, fetch_source

_CHECK = "download_succeeded"
_NEEDS = {"sec": ["firms", "y9c"], "prices": ["firms", "sec"]}


def download_specs() -> list[dg.AssetSpec]:
    return [
        dg.AssetSpec(
            download_key(name),
            description=f"{source.description}\n\nDownloads only when the setting `fetch.enabled` is true.",
            deps=download_keys(_NEEDS.get(name, [])),
            group_name="downloads",
            kinds={"python"},
            code_version=code_digest(source.fetch.__module__)[:16],
            metadata=source_link(Path(source.fetch.__code__.co_filename), source.fetch.__code__.co_firstlineno),
            skippable=True,
        )
        for name, source in SOURCES.items()
    ]


def download_checks() -> list[dg.AssetCheckSpec]:
    claim = "Every file wanted was fetched."
    return [dg.AssetCheckSpec(_CHECK, asset=download_key(name), description=claim) for name in SOURCES]


def download_events(
    context: dg.AssetExecutionContext, pipeline: Pipeline
) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
    selected = [name for name in SOURCES if dg.AssetKey(download_key(name)) in context.selected_asset_keys]
    if selected and (not pipeline.settings.fetch.enabled or pipeline.locations.fictional):
        context.log.info("Nothing is downloaded: `fetch.enabled` is off, or the data is fictional.")
        return
    for name in selected:
        key, outcome = dg.AssetKey(download_key(name)), _download(name, context, pipeline)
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


def _download(name: str, context: dg.AssetExecutionContext, pipeline: Pipeline) -> Outcome:
    settings = pipeline.settings
    with as_failure():
        outcome = pipeline.attempt(
            lambda: fetch_source(name, pipeline.locations.data, settings.fetch, context.log.info, settings.inputs)
        )
    for note in outcome.notes:
        context.log.info(note)
    # A source that fails leaves the files already there, so the run goes on with them.
    for problem in outcome.problems:
        pipeline.progress(f"{download_key(name)} failed: {problem}")
    return outcome
