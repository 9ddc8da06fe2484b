"""A run's progress: live bars in a terminal, and plain lines in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from bankrisk_dagster.engine.runner import Pipeline


def log_line(message: str, started: float, stream: TextIO) -> None:
    minutes, seconds = divmod(round(time.monotonic() - started), 60)
    # One write, so that Ctrl-C cannot come between a line and its end.
    stream.write(f"{minutes:2d}:{seconds:02d}  {message}\n")
    stream.flush()


@contextmanager
def showing_progress(pipeline: Pipeline, started: float) -> Iterator[None]:
    if not sys.stderr.isatty():
        pipeline.progress = lambda message: log_line(message, started, sys.stderr)
        yield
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
        whole, own = bars.add_task("All steps", total=len(pipeline.step_named) + 1), bars.add_task("starting", total=1)

        def advance(step: str, share: float) -> None:
            if bars.tasks[own].description != step:
                bars.reset(own, description=step)
            bars.update(own, completed=share)
            bars.update(whole, completed=len(pipeline.steps_done) + share)

        def tell(message: str) -> None:
            if "damaged" in message:
                bars.console.print(message, markup=False, highlight=False)

        pipeline.on_advance, pipeline.progress = advance, tell
        yield
