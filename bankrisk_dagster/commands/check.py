"""Read the data folder without estimating anything, and say what is wrong with it."""

import argparse

from bankrisk_dagster.locations import Locations


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.engine.survey import survey
    from bankrisk_dagster.present.terminal.folder_check import describe_file, verdict
    from bankrisk_dagster.settings import load_settings

    print(f"Files in {locations.data}", flush=True)
    found = survey(locations, load_settings(locations.config), lambda file: print(describe_file(file), flush=True))
    print(verdict(found))
    return int(any(file.error for file in found.files))
