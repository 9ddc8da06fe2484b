"""Runs the job `everything` in this process, for `bankrisk run`. It is a Dagster run like any other."""

import gc
import logging
import signal
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager

from dagster_shared.error import SerializableErrorInfo

from bankrisk_dagster.defs.assembly import assemble
from bankrisk_dagster.defs.instance import open_instance
from bankrisk_dagster.defs.jobs import EVERYTHING
from bankrisk_dagster.defs.open_history import kept_open
from bankrisk_dagster.defs.resource import BankriskResource
from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.build.reporting import Reporter
from bankrisk_dagster.engine.opening import check_folders
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.present.terminal.progress import terminal_reporter
from bankrisk_dagster.settings import load_settings

_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


class _WithTerminal(BankriskResource):
    def terminal(self) -> AbstractContextManager[Reporter]:
        return terminal_reporter(len(all_steps()))


def run_everything(locations: Locations) -> None:
    # Checked before there is a run, whose failure would mark every asset as failed.
    check_folders(locations, must_be_free=load_settings(locations.config).operations.lock_wait_seconds is None)
    # After a failure Dagster would warn of every check in the steps that are then skipped.
    logging.getLogger("dagster._core.execution").setLevel(logging.ERROR)
    job = assemble(locations, _WithTerminal).resolve_job_def(EVERYTHING)
    gc.freeze()  # all that is loaded by now lives to the end, so the collector need not search it
    with open_instance(locations) as instance, kept_open(instance), _signals_as_interrupts():
        result = job.execute_in_process(_QUIET, instance, raise_on_error=False)
    if not result.success:
        errors = [error for event in result.all_events if (error := getattr(event.event_specific_data, "error", None))]
        if any("DagsterExecutionInterruptedError" in error.to_string() for error in errors) or not errors:
            raise KeyboardInterrupt
        raise BankriskError("\n".join(dict.fromkeys(map(_cause, errors))))


def _cause(error: SerializableErrorInfo) -> str:
    """Our own errors are plain messages. Any other is a fault in someone's code, and keeps its traceback."""
    for link in (error, error.cause):
        if link and link.cls_name == "Failure":
            return link.message.partition("Failure: ")[2].strip()
    return error.to_string()


@contextmanager
def _signals_as_interrupts() -> Iterator[None]:
    """A closed terminal or a `kill` then ends the run as Ctrl-C does, and Dagster records the end."""
    with ExitStack() as stack:
        for number in filter(None, (signal.SIGTERM, getattr(signal, "SIGHUP", None))):
            if threading.current_thread() is threading.main_thread() and signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, lambda *_: signal.raise_signal(signal.SIGINT))
                stack.callback(signal.signal, number, signal.SIG_DFL)
        yield
