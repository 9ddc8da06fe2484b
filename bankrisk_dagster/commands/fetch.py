"""Download public filings, rates and prices into a data folder."""

import argparse
import re
import sys
from functools import partial

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.locations import DEMO_DIR, Locations


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--since", metavar="QUARTER", help="first quarter of filings, such as 2019Q1")
    parser.add_argument(
        "--only",
        metavar="SOURCE",
        nargs="+",
        action="extend",
        help="any of firms, call, y9c, structure, fdic, rates, stress_tests, prices (default: all)",
    )


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.ingest.download import SOURCES, fetch_source
    from bankrisk_dagster.settings import load_settings
    from bankrisk_dagster.settings.fetch import QUARTER_PATTERN

    if locations.data == DEMO_DIR:
        raise BankriskError("name the folder to download into, with --data DIR or BANKRISK_DATA")
    configured = load_settings(locations.config)
    settings = configured.fetch
    if arguments.since is not None:
        if not re.fullmatch(QUARTER_PATTERN, arguments.since.upper()):
            raise BankriskError(f"--since {arguments.since}: give a quarter, such as 2019Q1")
        settings = settings.model_copy(update={"since": arguments.since.upper()})
    wanted = {name for names in arguments.only or SOURCES for name in names.lower().split(",")}
    if unknown := sorted(wanted - SOURCES.keys()):
        raise BankriskError(f"--only {' '.join(unknown)}: no such source; choose from {', '.join(SOURCES)}")

    say = partial(print, flush=True)
    problems = {}
    for name in (name for name in SOURCES if name in wanted):
        say(f"{name}: {SOURCES[name].description}")
        outcome = fetch_source(name, locations.data, settings, lambda line: say(f"  {line}"), configured.inputs)
        for note in outcome.notes:
            say(f"  note: {note}")
        ending = "; incomplete, see below" if outcome.problems else ""
        say(f"  {len(outcome.written)} written, {len(outcome.skipped)} already there{ending}")
        if outcome.problems:
            problems[name] = outcome.problems

    for name, messages in problems.items():
        say(f"\n{name} is incomplete:", *messages, sep="\n", file=sys.stderr)
    say(f"\nNext{', with what is there' if problems else ''}: bankrisk run --data {locations.data}")
    return 1 if problems else 0
