"""The asset `filing_quarters`, whose partitions show which quarters are loaded.

It is external, and the run that loads the filings reports into it. So "Materialize all" asks for no partition.
It has no parents, since Dagster refuses a job whose selection of downstream assets takes in an external one.
"""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

import dagster as dg
import pandas as pd

from bankrisk_dagster.defs.specs import source_link
from bankrisk_dagster.engine.build.runner import Pipeline
from bankrisk_dagster.engine.fingerprints import digest
from bankrisk_dagster.ingest.download.quarters import label

QUARTER_JOB = "update_quarter"
FORM_NAMES = {"call": "Call Reports", "y9c": "Y-9C reports"}

_FIRST_QUARTER = "1997Q1"  # the item map begins here
_KEY, _VERSION = dg.AssetKey("filing_quarters"), "dagster/data_version"
QUARTERS = dg.StaticPartitionsDefinition([str(q) for q in pd.period_range(_FIRST_QUARTER, date.today(), freq="Q")[:-1]])

filing_quarters = dg.AssetSpec(
    _KEY,
    description=(
        "The quarters whose filings are loaded, each with its filers by form and its files. See the tab Partitions. "
        f"To download or recompute some, launch or backfill the job `{QUARTER_JOB}`."
    ),
    partitions_def=QUARTERS,
    group_name="inputs",
    tags={"role": "input"},
    metadata=source_link(Path(__file__)),
)


def quarter_events(
    pipeline: Pipeline, instance: dg.DagsterInstance, asked: str | None
) -> Iterator[dg.AssetMaterialization]:
    """An event for each quarter that is new or has changed, and for the one that the run was `asked` to update."""
    loaded = _loaded_quarters(pipeline)
    storage = instance.event_log_storage
    reported = storage.get_latest_tags_by_partition(_KEY, dg.DagsterEventType.ASSET_MATERIALIZATION, [_VERSION])
    if reported.keys() - loaded.keys():
        # A quarter has gone, and Dagster cannot take back a single partition.
        instance.wipe_assets([_KEY])
        reported = {}
    for quarter, (version, metadata) in loaded.items():
        if quarter == asked or reported.get(quarter, {}).get(_VERSION) != version:
            yield dg.AssetMaterialization(_KEY, partition=quarter, metadata=metadata, tags={_VERSION: version})


def _loaded_quarters(pipeline: Pipeline) -> dict[str, tuple[str, dict]]:
    sql = """
        SELECT report_date, histogram(form), list_sort(list(DISTINCT split_part(source_file, '!', 1)))
        FROM filers GROUP BY 1 ORDER BY 1"""
    versions, known, loaded = pipeline.build("filers").quarters, set(QUARTERS.get_partition_keys()), {}
    for day, filers, files in pipeline.attempt(lambda: pipeline.warehouse.connection.execute(sql).fetchall()):
        if label(day) in known:
            counts = {name: filers.get(form, "none loaded") for form, name in FORM_NAMES.items()}
            loaded[label(day)] = digest(versions.get(str(day)), counts)[:16], counts | {"files": ", ".join(files)}
    return loaded
