"""Print several banks side by side."""

import argparse

from bankrisk_dagster.commands.options import add_date, add_list, add_peers
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.locations import Locations


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "banks", metavar="BANK", nargs="*", help="as for show; the first sets the quarter and the peers"
    )
    add_list(parser, "add")
    add_peers(parser)
    add_date(parser)
    parser.add_argument("--all", action="store_true", help="print every ratio, not only the key ones")


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.engine.publish.results import open_results
    from bankrisk_dagster.measures.ratios.comparison import comparison
    from bankrisk_dagster.present.banks import printable
    from bankrisk_dagster.present.lists import chosen_banks, unclear_entries

    if not (arguments.banks or arguments.list):
        raise BankriskError("name the banks to compare, or a list with --list")
    with open_results(locations.database) as results:
        results.read_as_current()
        banks = chosen_banks(results, arguments.banks, arguments.list) or []
        print(comparison(results, banks, arguments.date, arguments.peers, arguments.all))
        for name in dict.fromkeys([arguments.list, arguments.peers]):
            for line in unclear_entries(results, name):
                print(printable(line))
    return 0
