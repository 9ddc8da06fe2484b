"""Makes sure that Ctrl-C ends a run. Compiled libraries sometimes swallow the exception that it raises."""

import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from bankrisk_dagster.engine.runner import Pipeline


@contextmanager
def heeding_interrupts(pipeline: Pipeline) -> Iterator[None]:
    """Python notes each signal on a socket, whichever handler is set. That is read whenever a step advances."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    (signals, noted), on_advance = socket.socketpair(), pipeline.on_advance

    def advance(step: str, share: float) -> None:
        with suppress(BlockingIOError):
            if signal.SIGINT in signals.recv(4096):
                raise KeyboardInterrupt
        on_advance(step, share)

    with signals, noted:
        signals.setblocking(False)
        noted.setblocking(False)
        before, pipeline.on_advance = signal.set_wakeup_fd(noted.fileno()), advance
        try:
            yield
        finally:
            signal.set_wakeup_fd(before)
            pipeline.on_advance = on_advance
