"""Write a bank's page of the report as a file of its own, to print or pass on."""

import argparse
from pathlib import Path

from bankrisk_dagster.commands.options import add_date, add_list, add_peers
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.locations import Locations


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("banks", metavar="BANK", nargs="*", help="as for show")
    add_list(parser, "write a memo on each of")
    add_peers(parser)
    add_date(parser)
    parser.add_argument("--to", metavar="DIR", type=Path, help="folder to write into (default: OUT/memos)")


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.present.banks import printable
    from bankrisk_dagster.present.lists import chosen_banks, unclear_entries
    from bankrisk_dagster.present.report.memo import write_memos
    from bankrisk_dagster.present.report.page import open_page

    if not (arguments.banks or arguments.list):
        raise BankriskError("name the banks to write a memo on, or a list with --list")
    with open_page(locations.database) as page:
        banks = chosen_banks(page.results, arguments.banks, arguments.list) or []
        for path in write_memos(page, banks, arguments.date, arguments.peers, arguments.to or locations.out / "memos"):
            print(path, flush=True)
        lists = dict.fromkeys([arguments.list, arguments.peers])
        for line in [*page.results.notices, *(line for name in lists for line in unclear_entries(page.results, name))]:
            print(printable(line))
    return 0
