"""List the banks that most need a look, with the reasons."""

import argparse
import math

from bankrisk_dagster.commands.options import add_date
from bankrisk_dagster.locations import Locations


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_date(parser)
    parser.add_argument("--min-assets", type=float, default=0.0, metavar="MILLIONS", help="leave out smaller banks")
    parser.add_argument("--max-assets", type=float, default=math.inf, metavar="MILLIONS", help="leave out larger banks")


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.engine.publish.results import open_results
    from bankrisk_dagster.measures.watch.watch_text import watch_text

    with open_results(locations.database) as results:
        results.read_as_current()
        print(
            watch_text(results, arguments.date, arguments.min_assets, arguments.max_assets, locations.report.as_uri())
        )
    return 0
