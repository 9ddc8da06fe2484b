"""One asset for each public source, upstream of the raw tables. They stay offline unless `fetch.enabled` is set."""

from collections.abc import Iterable, Iterator

import dagster as dg

from bankrisk_dagster.defs.resource import RESOURCE, as_failure, pipeline_of
from bankrisk_dagster.ingest.download import SOURCES, fetch_source

_CHECK = "download_succeeded"


def download_keys(parts: Iterable[str]) -> list[str]:
    return [_key(name) for name, source in SOURCES.items() if source.part in parts]


def download_assets() -> list[dg.AssetsDefinition]:
    return [_asset(name) for name in SOURCES]


def _key(source: str) -> str:
    return f"download_{source}"


def _asset(name: str) -> dg.AssetsDefinition:
    source = SOURCES[name]

    @dg.asset(
        name=_key(name),
        description=f"{source.description}\n\nDownloads only when the setting `fetch.enabled` is true.",
        deps=download_keys(["firms"]) if source.part == "prices" else [],
        group_name="downloads",
        kinds={"python"},
        check_specs=[dg.AssetCheckSpec(_CHECK, asset=_key(name), description="Every file wanted was fetched.")],
        required_resource_keys={RESOURCE},
        op_tags={"dagster/priority": 2},
    )
    def download(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        pipeline = pipeline_of(context)
        settings, locations = pipeline.settings.fetch, pipeline.locations
        if not settings.enabled or locations.fictional:
            yield dg.MaterializeResult(metadata={"downloads": "off"})
            yield dg.AssetCheckResult(passed=True, description="Downloads are off.")
            return
        with as_failure():
            outcome = pipeline.attempt(
                lambda: fetch_source(name, locations.data, settings, context.log.info, pipeline.settings.inputs)
            )
        for note in outcome.notes:
            context.log.info(note)
        # A source that fails leaves the files already there, so the run goes on with them.
        for problem in outcome.problems:
            pipeline.progress(f"{_key(name)} failed: {problem}")
        yield dg.MaterializeResult(metadata={"written": len(outcome.written), "skipped": len(outcome.skipped)})
        yield dg.AssetCheckResult(
            passed=not outcome.problems,
            severity=dg.AssetCheckSeverity.WARN,
            description="\n".join(map(str, outcome.problems)) or None,
        )

    return download
