"""Print one bank's latest measures."""

import argparse

from bankrisk_dagster.commands.options import add_bank_and_date
from bankrisk_dagster.locations import Locations

add_arguments = add_bank_and_date


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.engine.publish.results import open_results
    from bankrisk_dagster.present.banks import find_bank
    from bankrisk_dagster.present.terminal.profile import profile

    with open_results(locations.database) as results:
        results.read_as_current()
        print(profile(results, find_bank(results, arguments.bank), arguments.date))
    return 0
