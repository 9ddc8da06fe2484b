"""Trace one figure to its formula, settings, item codes and source files."""

import argparse

from bankrisk_dagster.commands.options import add_bank_and_date
from bankrisk_dagster.locations import Locations

_MEASURES = ["liquidity_risk", "merton_volatility", "lrmes", "srisk", "srisk_c", "inflation_losses", "csi"]
_SHORT_NAMES = {
    "liquidity": "liquidity_risk",
    "merton": "merton_volatility",
    "inflation": "inflation_losses",
    "delta_v": "inflation_losses",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_bank_and_date(parser)
    parser.add_argument("measure", metavar="MEASURE", type=_measure, choices=_MEASURES, help=", ".join(_MEASURES))
    parser.add_argument("--basis", choices=["y9c", "call_bank", "call_group"], help="default: the bank's own filing")


def _measure(text: str) -> str:
    name = text.lower().replace("-", "_").replace("^", "_")
    return _SHORT_NAMES.get(name, name)


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.present.banks import find_bank
    from bankrisk_dagster.present.terminal.explanation import explain
    from bankrisk_dagster.engine.results import open_results

    with open_results(locations.database) as results:
        results.read_as_current()
        print(explain(results, find_bank(results, arguments.bank), arguments.measure, arguments.date, arguments.basis))
    return 0
