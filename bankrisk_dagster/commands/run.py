"""Build every table, then publish the database and the report."""

import argparse
import gc
import sys
import time

from bankrisk_dagster.engine.helper_process import Helper, waiting_helper
from bankrisk_dagster.locations import Locations


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    with waiting_helper(locations) as helper:
        return _run(locations, helper)


def _run(locations: Locations, helper: Helper | None) -> int:
    started = time.monotonic()
    # These take seconds to import, which the other commands should not pay.
    from bankrisk_dagster.engine.early_draft import drafting_early
    from bankrisk_dagster.engine.graph import all_steps
    from bankrisk_dagster.engine.interrupts import heeding_interrupts
    from bankrisk_dagster.engine.opening import open_pipeline
    from bankrisk_dagster.engine.working_ahead import working_ahead
    from bankrisk_dagster.present.terminal.progress import log_line, showing_progress
    from bankrisk_dagster.present.terminal.summary import summary
    from bankrisk_dagster.settings import load_settings

    log_line(
        f"reading {'the fictional demo data in ' if locations.fictional else ''}{locations.data}", started, sys.stderr
    )
    settings = load_settings(locations.config)
    with (
        open_pipeline(all_steps(), locations, settings) as pipeline,
        working_ahead(pipeline, helper),
        showing_progress(pipeline, started),
        heeding_interrupts(pipeline),
        drafting_early(pipeline),
    ):
        from bankrisk_dagster.definitions import build_definitions
        from bankrisk_dagster.defs.direct_run import run_everything

        pipeline.previews = False
        definitions = build_definitions(locations)
        gc.freeze()  # all that is loaded by now lives to the end, so the collector need not search it
        run_everything(definitions, pipeline)
    print(summary(locations))
    return 0
