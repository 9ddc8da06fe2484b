"""Read the data folder and say what is wrong with it and which measures a run would give."""

import argparse

from bankrisk_dagster.locations import Locations


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.checking.survey import survey
    from bankrisk_dagster.checking.verdict import describe_file, verdict
    from bankrisk_dagster.settings import load_settings

    print(f"Files in {locations.data}", flush=True)
    found = survey(locations, load_settings(locations.config), lambda file: print(describe_file(file), flush=True))
    print(verdict(found))
    return int(bool(found.errors) or any(file.error for file in found.files))
