"""Build every table, then publish the database and the report."""

import argparse
import logging
import sys
import time

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.locations import Locations


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    started = time.monotonic()

    def show(message: str) -> None:
        minutes, seconds = divmod(round(time.monotonic() - started), 60)
        print(f"{minutes:2d}:{seconds:02d}  {message}", file=sys.stderr, flush=True)

    show(f"reading {'the fictional demo data in ' if locations.fictional else ''}{locations.data}")
    # Dagster takes seconds to import, which the other commands should not pay.
    import dagster as dg

    from bankrisk_dagster.engine.graph import all_steps
    from bankrisk_dagster.defs.automation import EVERYTHING
    from bankrisk_dagster.defs.resource import RESOURCE
    from bankrisk_dagster.present.terminal.summary import summary
    from bankrisk_dagster.definitions import build_definitions
    from bankrisk_dagster.engine.opening import open_pipeline
    from bankrisk_dagster.settings import load_settings

    # After a failure Dagster would warn of every check in the steps that are then skipped.
    logging.getLogger("dagster._core.execution").setLevel(logging.ERROR)
    with open_pipeline(all_steps(), locations, load_settings(locations.config)) as pipeline:
        pipeline.progress, pipeline.previews = show, False
        result = (
            build_definitions(locations)
            .resolve_job_def(EVERYTHING)
            .execute_in_process(
                run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
                instance=dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}}),
                resources={RESOURCE: pipeline},
                raise_on_error=False,
            )
        )
        causes = [event.step_failure_data.error_display_string for event in result.get_step_failure_events()]
        # Ctrl-C arrives as Dagster's own error, which DuckDB or a compiled kernel may wrap in another.
        if any(sign in "".join(causes) for sign in ("DagsterExecutionInterruptedError", "Query interrupted")):
            raise KeyboardInterrupt
        if pipeline.failure:
            raise pipeline.failure
        if not result.success:
            raise BankriskError("\n".join(["the run failed", *causes]))
    print(summary(locations))
    return 0
