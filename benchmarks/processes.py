"""Runs Python in a process of its own, and measures it. These are wall times: use a quiet machine."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

ROOT = Path(__file__).resolve().parents[1]
_SECONDS_BETWEEN_LOOKS = 0.2  # finding its children takes CPU time from the process that is measured


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    gigabytes: float
    """The peak of the process, or of it and its children together."""

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.cpu_seconds:.1f} CPU-s, peak {self.gigabytes:.2f} GB"


def python(*arguments: object, code: Path = ROOT, **variables: str) -> Cost:
    """`code` is the folder that holds the package to run."""
    left_out = ("BANKRISK_", "DAGSTER_HOME", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(left_out)}
    environment |= {"PYTHONPATH": str(code), "DAGSTER_DISABLE_TELEMETRY": "1", **variables}
    with tempfile.TemporaryFile("w+") as log:
        start, together, next_look = time.monotonic(), 0, 0.0
        command = [sys.executable, *map(str, arguments)]
        process = psutil.Popen(command, cwd=code, env=environment, stdout=log, stderr=log)
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            if time.monotonic() > next_look:
                next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
                with suppress(psutil.Error):
                    together = max(together, sum(each.memory_info().rss for each in [process, *process.children()]))
            time.sleep(min(0.25, 0.005 + (time.monotonic() - start) / 200))
        seconds, (_, status, usage) = time.monotonic() - start, ended
        if os.waitstatus_to_exitcode(status):
            log.seek(0)
            raise SystemExit(f"{subprocess.list2cmdline(command)} failed:\n{log.read()[-3000:]}")
    peak = max(together, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    return Cost(seconds, usage.ru_utime + usage.ru_stime, peak / 1e9)


def run(data: Path, out: Path, code: Path = ROOT) -> Cost:
    return python("-m", "bankrisk_dagster", "run", "--data", data, "--out", out, code=code)


def warm_up(code: Path = ROOT) -> None:
    """Pay what an installation pays once: bytecode, the kernels and the analysis of the SQL."""
    with tempfile.TemporaryDirectory() as folder:
        python("-m", "bankrisk_dagster", "run", "--out", folder, code=code)
