"""Pauses between requests, backoff, and knowing when to stop."""

from collections.abc import Callable
from time import sleep
from typing import TypeVar

from bankrisk_dagster.ingest.download.refusals import FetchError, Refused, Transient
from bankrisk_dagster.settings.fetch import FetchSettings

T = TypeVar("T")


class Pacer:
    """Makes the requests to one service. Once it has given up, each fails at once with the same cause."""

    def __init__(self, settings: FetchSettings, progress: Callable[[str], None], retries: int) -> None:
        self._settings, self._progress, self._retries = settings, progress, retries
        self.failures_allowed = 3
        """Files that may fail in a row before the service is given up. One broken file must not stop the rest."""
        self._has_asked = False
        self._failures = 0
        self._given_up: str | None = None

    def give_up(self, cause: FetchError) -> None:
        self._given_up = str(cause)

    def call(self, request: Callable[[], T]) -> T:
        if self._given_up:
            raise Refused(self._given_up)
        if self._has_asked:
            sleep(self._settings.pause_seconds)
        self._has_asked = True
        failures_before, self._failures = self._failures, 0
        try:
            return self._with_retries(request)
        except Refused as error:
            self.give_up(error)
            raise
        except Transient as error:
            self._failures = failures_before + 1
            if self._failures >= self.failures_allowed:
                self.give_up(error)
            raise

    def _with_retries(self, request: Callable[[], T]) -> T:
        settings = self._settings
        for attempt in range(self._retries):
            try:
                return request()
            except Transient as error:
                if error.retry_after > settings.max_wait_seconds:
                    raise Refused(f"{error} and asks to wait {error.retry_after:.0f} s") from None
                backoff = min(settings.backoff_seconds * 2**attempt, settings.max_wait_seconds)
                wait = max(backoff, error.retry_after, settings.pause_seconds)
                self._progress(f"{error}; trying again in {wait:.0f} s")
                sleep(wait)
        return request()
