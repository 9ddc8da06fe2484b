"""Build every table, then publish the database and the report."""

import argparse

from bankrisk_dagster.locations import Locations


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.present.terminal.progress import log_line

    log_line(f"reading {'the fictional demo data in ' if locations.fictional else ''}{locations.data}")
    # These take seconds to import, which the other commands should not pay.
    from bankrisk_dagster.defs.direct_run import run_everything
    from bankrisk_dagster.present.terminal.summary import summary

    run_everything(locations)
    print(summary(locations))
    return 0
