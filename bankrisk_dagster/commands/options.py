"""Arguments that several commands take."""

import argparse
from datetime import date


def add_bank_and_date(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bank", metavar="BANK", help="ticker, RSSD id or part of a name")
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
