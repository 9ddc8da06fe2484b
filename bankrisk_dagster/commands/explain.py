"""Trace one figure to its formula, settings, item codes and source files."""

import argparse

from bankrisk_dagster.commands.options import add_bank_and_date
from bankrisk_dagster.engine.schema.display import display
from bankrisk_dagster.locations import Locations


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_bank_and_date(parser)
    names = list(display().explain)
    choices = [*names, *(topic for entry in display().explain.values() for topic in entry.topics)]
    listed = f"{', '.join(names)}, or one ratio such as roa"
    parser.add_argument("measure", metavar="MEASURE", type=_measure, choices=choices, help=listed)
    parser.add_argument("--basis", choices=["y9c", "call_bank", "call_group"], help="default: the bank's own filing")


def _measure(text: str) -> str:
    name = text.lower().replace("-", "_").replace("^", "_")
    return next((table for table, entry in display().explain.items() if name in entry.aliases), name)


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.engine.publish.results import open_results
    from bankrisk_dagster.present.banks import as_of, find_bank
    from bankrisk_dagster.present.terminal.explanation import explain

    with open_results(locations.database) as results:
        results.read_as_current()
        bank = as_of(results, find_bank(results, arguments.bank), arguments.date)
        print(explain(results, bank, arguments.measure, arguments.date, arguments.basis))
    return 0
