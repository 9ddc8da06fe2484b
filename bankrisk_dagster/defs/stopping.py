"""Makes sure that a run stops when it is told to: by Ctrl-C, or by "Terminate" in the UI."""

import signal
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import dagster as dg

_SECONDS_BETWEEN_LOOKS = 1
_TERMINATED = (dg.DagsterRunStatus.CANCELING, dg.DagsterRunStatus.CANCELED)


class StopRequests:
    """Compiled libraries sometimes swallow an interrupt, and the UI cannot signal a run that it did not start."""

    def __init__(self, signals: socket.socket, context: dg.InitResourceContext) -> None:
        self._signals, self._context, self._looked_at, self._is_asked = signals, context, time.monotonic(), False

    def heed(self) -> None:
        with suppress(BlockingIOError):
            self._is_asked |= not {signal.SIGINT, signal.SIGTERM}.isdisjoint(self._signals.recv(4096))
        instance, run = self._context.instance, self._context.run
        if instance and run and time.monotonic() - self._looked_at >= _SECONDS_BETWEEN_LOOKS:
            self._looked_at = time.monotonic()
            self._is_asked |= (
                stored := instance.get_run_by_id(run.run_id)
            ) is not None and stored.status in _TERMINATED
        if self._is_asked:
            raise dg.DagsterExecutionInterruptedError


@contextmanager
def stop_requests(context: dg.InitResourceContext) -> Iterator[StopRequests]:
    """Python notes each signal on a socket, whichever handler is set."""
    signals, noted = socket.socketpair()
    with signals, noted:
        signals.setblocking(False)
        noted.setblocking(False)
        is_main = threading.current_thread() is threading.main_thread()
        before = signal.set_wakeup_fd(noted.fileno()) if is_main else None
        try:
            yield StopRequests(signals, context)
        finally:
            if before is not None:
                signal.set_wakeup_fd(before)
