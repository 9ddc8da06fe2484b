"""Arguments that several commands take."""

import argparse
from datetime import date


def add_bank_and_date(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bank", metavar="BANK", help="ticker, RSSD id, CERT-628, or a name with any city or state")
    add_date(parser)


def add_date(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--date", type=_day, help="use the last figures up to this day, as YYYY-MM-DD (default: the latest)"
    )


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2019-12-31") from None


def add_list(parser: argparse.ArgumentParser, purpose: str) -> None:
    parser.add_argument("--list", metavar="NAME", help=f"{purpose} the banks of the file of this name in lists/")


def add_peers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--peers", metavar="NAME", help="a list to take as the peers (default: banks of like size)")
