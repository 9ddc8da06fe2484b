"""Start the Dagster UI with its daemon, for runs by hand, schedules and the sensor."""

import argparse
import os
import sys

from bankrisk_dagster.locations import Locations

# Dagster suggests `dg dev`, which needs a project scaffolded by `dg`. That advice does not apply to our users.
_QUIET = "ignore:Function `dev_command` is superseded"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to serve on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=3000, help="port to serve on (default: %(default)s)")


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    from bankrisk_dagster.defs.instance import dagster_home
    from bankrisk_dagster.settings import load_settings

    locations.check()
    load_settings(locations.config)
    environment = {
        **os.environ,
        "DAGSTER_HOME": str(dagster_home(locations)),
        "BANKRISK_DATA": str(locations.data),
        "BANKRISK_OUT": str(locations.out),
        "BANKRISK_CONFIG": str(locations.config or ""),
        "BANKRISK_ASSETS": str(locations.assets or ""),
    }
    print(f"Dagster starts at http://{arguments.host}:{arguments.port}; Ctrl-C stops it.", flush=True)
    target = ["--module-name", "bankrisk_dagster.definitions"]
    address = ["--host", arguments.host, "--port", str(arguments.port)]
    os.execve(sys.executable, [sys.executable, "-W", _QUIET, "-m", "dagster", "dev", *target, *address], environment)
