"""Start the Dagster UI with its daemon, for runs by hand, schedules and the sensor."""

import argparse
import os

from bankrisk_dagster.locations import Locations

_RESULTS = "assets?asset-selection=tag:%22role%22=%22result%22"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to serve on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=3000, help="port to serve on (default: %(default)s)")


def run(arguments: argparse.Namespace, locations: Locations) -> int:
    # What `dg dev` calls. The package of `dg` is not needed for that, and would bring two dozen others.
    from dagster._cli.dev import dev_command_impl
    from dagster._cli.workspace.cli_target import WorkspaceOpts

    from bankrisk_dagster.defs.dead_runs import end_dead_runs
    from bankrisk_dagster.defs.instance import dagster_home, open_instance
    from bankrisk_dagster.settings import load_settings

    locations.check()
    load_settings(locations.config)
    with open_instance(locations) as instance:
        end_dead_runs(instance)
    os.environ |= {
        "DAGSTER_HOME": str(dagster_home(locations)),
        "BANKRISK_DATA": str(locations.data),
        "BANKRISK_OUT": str(locations.out),
        "BANKRISK_CONFIG": str(locations.config or ""),
        "BANKRISK_ASSETS": str(locations.assets or ""),
    }
    address = f"http://{arguments.host}:{arguments.port}"
    print(f"Dagster starts at {address}; Ctrl-C stops it.\nThe main results are at {address}/{_RESULTS}", flush=True)
    dev_command_impl(
        code_server_log_level="warning",
        log_level="info",
        log_format="colored",
        port=str(arguments.port),
        host=arguments.host,
        use_legacy_code_server_behavior=False,
        shutdown_pipe=None,
        verbose=False,
        workspace_opts=WorkspaceOpts(module_name=("bankrisk_dagster.definitions",)),
    )
    return 0
