"""A run's progress: live bars in a terminal, and plain lines in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from bankrisk_dagster.engine.build.reporting import Reporter

if TYPE_CHECKING:
    from rich.progress import Progress

_STARTED = time.monotonic()


def log_line(message: str) -> None:
    minutes, seconds = divmod(round(time.monotonic() - _STARTED), 60)
    with suppress(OSError):  # the terminal has been closed
        # One write, so that Ctrl-C cannot come between a line and its end.
        sys.stderr.write(f"{minutes:2d}:{seconds:02d}  {message}\n")
        sys.stderr.flush()


class _Lines(Reporter):
    def finished(self, step: str, outcome: list[str]) -> None:
        for line in outcome:
            log_line(line)

    def note(self, message: str) -> None:
        log_line(message)

    def warn(self, message: str) -> None:
        log_line(f"warning: {message}")


class _Bars(Reporter):
    def __init__(self, bars: "Progress", steps: int) -> None:
        self._bars, self._done = bars, 0
        self._whole, self._own = bars.add_task("All steps", total=steps + 1), bars.add_task("starting", total=1)

    def advance(self, step: str, share: float) -> None:
        if self._bars.tasks[self._own].description != step:
            self._bars.reset(self._own, description=step)
        self._bars.update(self._own, completed=share)
        self._bars.update(self._whole, completed=self._done + share)

    def finished(self, step: str, outcome: list[str]) -> None:
        self._done += 1

    def warn(self, message: str) -> None:
        self._bars.console.print(f"warning: {message}", markup=False, highlight=False)


@contextmanager
def terminal_reporter(steps: int) -> Iterator[Reporter]:
    if not sys.stderr.isatty():
        yield _Lines()
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description:<26.26}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(compact=True),
    )
    # Steps take very different times, so the pace is judged over the whole run.
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, refresh_per_second=4, speed_estimate_period=86_400
    ) as bars:
        yield _Bars(bars, steps)
