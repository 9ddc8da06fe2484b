"""The `bankrisk` command."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence

from bankrisk_dagster import __version__
from bankrisk_dagster.commands import check, compare, explain, export, fetch, memo, run, show, stress, ui, watch
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.locations import PACKAGE_DIR, Locations
from bankrisk_dagster.memory import collect_garbage_rarely
from bankrisk_dagster.user_cache import cache_folder

_COMMANDS = (run, ui, fetch, check, watch, show, compare, memo, stress, explain, export)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="bankrisk", description="Risk measures for US banks, from public data.")
    parser.add_argument("--version", action="version", version=f"bankrisk {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in _COMMANDS:
        summary = (module.__doc__ or "").splitlines()[0]
        command = commands.add_parser(module.__name__.rpartition(".")[2], help=summary, description=summary)
        if hasattr(module, "add_arguments"):
            module.add_arguments(command)
        otherwise = "" if module is fetch else ", else the demo"
        command.add_argument("--data", metavar="DIR", help=f"data folder (default: $BANKRISK_DATA{otherwise})")
        command.add_argument("--out", metavar="DIR", help="output folder (default: $BANKRISK_OUT, else ./out)")
        command.add_argument("--config", metavar="FILE", help="settings in TOML (default: $BANKRISK_CONFIG)")
        if module in (run, ui):
            command.add_argument("--assets", metavar="FILE", help="your own assets (default: $BANKRISK_ASSETS)")
        command.set_defaults(command=module.run, assets=None)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    # Our matrices are small, so BLAS threads would only spin on the cores that the real work needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("DAGSTER_DISABLE_TELEMETRY", "1")
    collect_garbage_rarely()
    atexit.register(gc.freeze)
    # Numba and Matplotlib would otherwise need a writable installation or home.
    if not os.access(PACKAGE_DIR, os.W_OK):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder() / "kernels"))
    os.environ.setdefault("MPLCONFIGDIR", str(cache_folder() / "matplotlib"))
    try:
        arguments = _parser().parse_args(argv)
        locations = Locations.resolve(arguments.data, arguments.out, arguments.config, arguments.assets)
        return int(arguments.command(arguments, locations))
    except BankriskError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        print("error: the system gives this command no more memory; raise its limit", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough; Python would complain again while flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
