"""List the banks that most need a look, with the reasons."""

import argparse
import math

from bankrisk_dagster.commands.options import add_date, add_list
from bankrisk_dagster.locations import Locations


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_date(parser)
    add_list(parser, "look only at, and test the limits of,")
    parser.add_argument("--min-assets", type=float, default=0.0, metavar="MILLIONS", help="leave out smaller banks")
    parser.add_argument("--max-assets", type=float, default=math.inf, metavar="MILLIONS", help="leave out larger banks")


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.engine.publish.results import open_results
    from bankrisk_dagster.measures.watch.watch_text import watch_text

    with open_results(locations.database) as results:
        results.read_as_current()
        sizes = arguments.min_assets, arguments.max_assets
        print(watch_text(results, arguments.date, *sizes, locations.report.as_uri(), arguments.list))
    return 0
