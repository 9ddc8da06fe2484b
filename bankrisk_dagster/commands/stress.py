"""Shock every bank at once, from the published results."""

import argparse

from bankrisk_dagster.commands.options import add_date, add_list
from bankrisk_dagster.locations import Locations


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("banks", metavar="BANK", nargs="*", help="as for show (default: all banks)")
    parser.add_argument("--rates", type=float, default=0, metavar="BP", help="shift all rates, by -300 to 500")
    parser.add_argument(
        "--loss",
        type=_loss,
        action="append",
        default=[],
        metavar="CATEGORY=PERCENT",
        help="a loss on cre, residential, consumer, all, or one category such as construction or ci; may be repeated",
    )
    parser.add_argument(
        "--run", type=_percent, default=0, metavar="PERCENT", help="uninsured deposits that leave", dest="outflow"
    )
    parser.add_argument("--scenario", metavar="NAME", help="start from the lowest capital under this, as crisis_2008")
    parser.add_argument("--threshold", type=_percent, default=4, metavar="PERCENT", help="default: 4")
    parser.add_argument("--basis", choices=("call_bank", "y9c", "call_group"), help="default: banks' own filings")
    parser.add_argument("--min-assets", type=float, default=0, metavar="MILLIONS", help="leave out smaller banks")
    parser.add_argument("--top", type=int, default=20, metavar="N", help="banks to print (default: 20)")
    add_list(parser, "shock only")
    add_date(parser)


def _percent(text: str) -> float:
    try:
        return float(text.removesuffix("%"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a percentage") from None


def _loss(text: str) -> tuple[str, float]:
    category, is_pair, percent = text.partition("=")
    if not is_pair:
        raise argparse.ArgumentTypeError(f"{text!r} is not a category and a percentage, such as cre=10")
    return category.lower(), _percent(percent)


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.engine.publish.results import open_results
    from bankrisk_dagster.measures.stress.what_if import WhatIf
    from bankrisk_dagster.measures.stress.what_if_text import what_if_text
    from bankrisk_dagster.present.banks import printable
    from bankrisk_dagster.present.lists import chosen_banks, unclear_entries
    from bankrisk_dagster.present.notices import notices

    with open_results(locations.database) as results:
        results.read_as_current()
        banks = chosen_banks(results, arguments.banks, arguments.list)
        shock = arguments.rates, dict(arguments.loss), arguments.outflow
        asked = WhatIf.of(*shock, arguments.threshold, arguments.scenario, banks=banks, basis=arguments.basis)
        lines = what_if_text(asked, asked.table(results, arguments.date), arguments.min_assets, max(arguments.top, 0))
        print(*(results.notices if arguments.date else notices(results)), sep="\n")
        print(*map(printable, [*lines, *unclear_entries(results, arguments.list)]), sep="\n")
    return 0
