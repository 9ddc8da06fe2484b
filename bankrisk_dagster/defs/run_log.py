"""Passes a run's progress to Dagster's log, and to the terminal if the run has one."""

import dagster as dg

from bankrisk_dagster.defs.stopping import StopRequests
from bankrisk_dagster.engine.build.reporting import Reporter


class RunLog(Reporter):
    """A finished step is not logged in Dagster, where its materialization says the same."""

    def __init__(self, log: dg.DagsterLogManager | None, terminal: Reporter, stops: StopRequests) -> None:
        self._log, self._terminal, self._stops = log, terminal, stops

    def advance(self, step: str, share: float) -> None:
        self._stops.heed()
        self._terminal.advance(step, share)

    def finished(self, step: str, outcome: list[str]) -> None:
        self._terminal.finished(step, outcome)

    def note(self, message: str) -> None:
        self._terminal.note(message)
        if self._log:
            self._log.info(message)

    def warn(self, message: str) -> None:
        self._terminal.warn(message)
        if self._log:
            self._log.warning(message)
