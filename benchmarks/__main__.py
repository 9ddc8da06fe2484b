import argparse
import os
import platform
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.reporting import Scoreboard
from benchmarks.validation_data import VALIDATION_DATA, VARIABLE

# The peers come last: a child process's peak memory starts from its parent's, which they would swell.
PARTS = {
    "release": "against_release.side_by_side",
    "report": "report_speed.in_a_browser",
    "quarters": "long_history.hundred_quarters",
    "compile": "whole_run.compilation",
    "run": "whole_run.cold_and_reruns",
    "scale": "whole_run.ten_times_the_firms",
    "inflation": "inflation.by_quarters",
    "spillovers": "spillovers.share_of_a_run",
    "added": "added_measures.share_of_a_run",
    "covar": "spillovers.covar",
    "dcc": "peers.gjr_dcc",
    "lrmes": "peers.lrmes",
    "merton": "peers.merton",
}


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Measure speed and memory. Needs the `bench` extra; exits with 1 if a target is missed.",
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(PARTS)} (default: all)")
    parser.add_argument("--data", type=Path, default=VALIDATION_DATA / "us", help=f"default: ${VARIABLE}/us")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if not options.data.is_dir():
        parser.error(f"{options.data} does not exist; name a data folder with --data, such as seeds/demo")

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, data {options.data}")
    board = Scoreboard()
    for part in [name for name in PARTS if name in (options.parts or PARTS)]:
        module, function = PARTS[part].split(".")
        print(f"\n{part}", flush=True)
        getattr(import_module(f"benchmarks.{module}"), function)(options.data.resolve(), board)
    print(f"\nMissed: {'; '.join(board.missed)}" if board.missed else "\nEvery target was met.")
    return 1 if board.missed else 0


if __name__ == "__main__":
    sys.exit(main())
