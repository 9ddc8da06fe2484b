"""Build every table, then publish the database and the report."""

import argparse
import sys
import time

from bankrisk_dagster.locations import Locations


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    started = time.monotonic()

    def show(message: str) -> None:
        minutes, seconds = divmod(round(time.monotonic() - started), 60)
        print(f"{minutes:2d}:{seconds:02d}  {message}", file=sys.stderr, flush=True)

    show(f"reading {'the fictional demo data in ' if locations.fictional else ''}{locations.data}")
    # Dagster takes seconds to import, which the other commands should not pay.
    from bankrisk_dagster.definitions import build_definitions
    from bankrisk_dagster.defs.direct_run import run_everything
    from bankrisk_dagster.engine.graph import all_steps
    from bankrisk_dagster.engine.opening import open_pipeline
    from bankrisk_dagster.present.terminal.summary import summary
    from bankrisk_dagster.settings import load_settings

    with open_pipeline(all_steps(), locations, load_settings(locations.config)) as pipeline:
        pipeline.progress, pipeline.previews = show, False
        run_everything(build_definitions(locations), pipeline)
    print(summary(locations))
    return 0
