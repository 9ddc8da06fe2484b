"""Print one bank's latest measures."""

import argparse

from bankrisk_dagster.commands.options import add_bank_and_date, add_peers
from bankrisk_dagster.locations import Locations


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_bank_and_date(parser)
    add_peers(parser)


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.engine.publish.results import open_results
    from bankrisk_dagster.present.banks import as_of, find_bank
    from bankrisk_dagster.present.terminal.profile import profile

    with open_results(locations.database) as results:
        results.read_as_current()
        bank = as_of(results, find_bank(results, arguments.bank), arguments.date)
        print(profile(results, bank, arguments.date, arguments.peers))
    return 0
