"""Download public filings, rates and prices into a data folder."""

import argparse
import os
import re
import sys
from functools import partial
from typing import TYPE_CHECKING

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.locations import DEMO_DIR, Locations

if TYPE_CHECKING:
    from bankrisk_dagster.settings.fetch import FetchSettings
    from bankrisk_dagster.settings.inputs import InputSettings

_say = partial(print, flush=True)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--since", metavar="QUARTER", help="first quarter of filings, such as 2019Q1")
    parser.add_argument(
        "--only",
        metavar="SOURCE",
        nargs="+",
        action="extend",
        help="any of firms, call, y9c, structure, fdic, rates, stress_tests, scenarios, sec, prices (default: all)",
    )
    parser.add_argument(
        "--sec-contact",
        metavar='"NAME EMAIL"',
        help="your name and email, which the SEC requires; sent only there (default: $BANKRISK_SEC_CONTACT)",
    )
    parser.add_argument("--check", action="store_true", help="only try each service with one small request")


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.ingest.download import SOURCES, edgar_site
    from bankrisk_dagster.settings import load_settings
    from bankrisk_dagster.settings.fetch import QUARTER_PATTERN

    if locations.data == DEMO_DIR and not arguments.check:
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
    if arguments.sec_contact is not None:
        os.environ[edgar_site.CONTACT_VARIABLE] = arguments.sec_contact
    if "sec" in wanted and not edgar_site.contact() and arguments.only:
        raise BankriskError(edgar_site.HOW_TO_GIVE_A_CONTACT)
    return _check(settings, wanted) if arguments.check else _download(locations, settings, configured.inputs, wanted)


def _check(settings: "FetchSettings", wanted: set[str]) -> int:
    from bankrisk_dagster.ingest.download.probes import check_services

    failed = False
    for finding in check_services(settings, wanted):
        probe = finding.probe
        verdict = "ok" if finding.works else "down" if probe.if_down else "FAILED"
        _say(f"{verdict:<7}{probe.service:<31}{finding.detail}" + (f"; {probe.if_down}" if verdict == "down" else ""))
        failed |= verdict == "FAILED"
    return int(failed)


def _download(locations: Locations, settings: "FetchSettings", inputs: "InputSettings", wanted: set[str]) -> int:
    from bankrisk_dagster.ingest.download import SOURCES, fetch_source

    outcomes = {}
    for name in (name for name in SOURCES if name in wanted):
        _say(f"{name}: {SOURCES[name].description}")
        outcome = outcomes[name] = fetch_source(name, locations.data, settings, lambda line: _say(f"  {line}"), inputs)
        for note in outcome.notes:
            _say(f"  note: {note}")
        ending = "; incomplete, see below" if outcome.problems else "; skipped, see below" if outcome.not_tried else ""
        _say(f"  {len(outcome.written)} written, {len(outcome.skipped)} already there{ending}")
    for name, outcome in outcomes.items():
        if outcome.problems:
            _say(f"\n{name} is incomplete:", *outcome.problems, sep="\n", file=sys.stderr)
        if outcome.not_tried:
            _say(f"\n{name} was skipped: {outcome.not_tried}", file=sys.stderr)
    failed = any(outcome.problems for outcome in outcomes.values())
    _say(f"\nNext{', with what is there' if failed else ''}: bankrisk run --data {locations.data}")
    return int(failed)
