"""Requests to one web service. httpx is imported where it is used, since most runs download nothing."""

from __future__ import annotations

import io
import logging
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from typing import TYPE_CHECKING, Self
from urllib.parse import quote, quote_plus

from bankrisk_dagster import __version__
from bankrisk_dagster.ingest.download.pacing import Pacer
from bankrisk_dagster.ingest.download.refusals import FetchError, NotPublished, Refused, Transient
from bankrisk_dagster.settings.fetch import FetchSettings

if TYPE_CHECKING:
    from ssl import SSLContext

    import httpx

# These write out each address, and each redirect's target, with its query.
_HTTP_LOGGERS = ("httpx", "httpcore.http11", "httpcore.http2")


@cache
def _ssl_context() -> SSLContext:
    """Loading the certificates is slow, so all sessions share them."""
    import httpx

    return httpx.create_ssl_context()


class Site:
    """One session with a service: its cookies, its pacing, and its key if it takes one."""

    def __init__(
        self,
        base: str,
        settings: FetchSettings,
        progress: Callable[[str], None],
        *,
        retry: bool = True,
        api_key: str = "",
        agent: str | None = f"bankrisk/{__version__}",
    ) -> None:
        self._agent = agent
        self.pacer = Pacer(settings, progress, settings.retries if retry else 0)
        self._base, self._settings, self._api_key = base.rstrip("/"), settings, api_key

    def __enter__(self) -> Self:
        import httpx

        self._client = httpx.Client(
            headers={} if self._agent is None else {"User-Agent": self._agent},
            timeout=self._settings.timeout_seconds,
            follow_redirects=True,
            verify=_ssl_context(),
        )
        for name in _HTTP_LOGGERS if self._api_key else ():
            logging.getLogger(name).addFilter(self._hide_key_in_record)
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()
        for name in _HTTP_LOGGERS:
            logging.getLogger(name).removeFilter(self._hide_key_in_record)

    def address(self, path: str) -> str:
        return f"{self._base}/{path}"

    def get(self, path: str) -> bytes:
        return self.pacer.call(lambda: self._request("GET", path))

    def get_start(self, path: str, size: int) -> bytes:
        """The whole lines in the first `size` bytes of a text file. The rest is not downloaded."""
        return self.pacer.call(lambda: self._request("GET", path, stop_after=size))

    def post(self, path: str, form: Mapping[str, str]) -> bytes:
        return self.pacer.call(lambda: self._request("POST", path, form))

    def _request(self, method: str, path: str, form: Mapping[str, str] | None = None, stop_after: int = 0) -> bytes:
        import httpx

        try:
            url = httpx.URL(self.address(path))
            if self._api_key:
                url = url.copy_add_param("api_key", self._api_key)
            with self._client.stream(method, url, data=form) as reply:
                _check_status(reply)
                return self._read(reply, stop_after)
        except httpx.TimeoutException:
            raise Transient(f"the server was silent for {self._settings.timeout_seconds:g} s") from None
        except httpx.ConnectError as error:
            raise Transient(self._hide_key(f"cannot connect to {self._base} ({error})")) from None
        except (httpx.NetworkError, httpx.RemoteProtocolError):
            raise Transient("the connection was cut") from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise FetchError(self._hide_key(f"the request failed ({error})")) from None

    def _read(self, reply: httpx.Response, stop_after: int) -> bytes:
        body = io.BytesIO()
        for chunk in reply.iter_bytes():
            body.write(chunk)
            if 0 < stop_after < body.tell():
                return body.getvalue()[:stop_after].rpartition(b"\n")[0] + b"\n"
            if body.tell() > self._settings.max_download_mb * 1e6:
                raise FetchError(f"the reply is over {self._settings.max_download_mb:g} MB (fetch.max_download_mb)")
        return body.getvalue()

    def _hide_key(self, text: str) -> str:
        for spelling in (self._api_key, quote(self._api_key), quote_plus(self._api_key)) if self._api_key else ():
            text = text.replace(spelling, "[key]")
        return text

    def _hide_key_in_record(self, record: logging.LogRecord) -> bool:
        record.msg, record.args = self._hide_key(record.getMessage()), None
        return True


def _check_status(reply: httpx.Response) -> None:
    status = reply.status_code
    if status in (404, 410):
        raise NotPublished(f"the server has no such file (HTTP {status})")
    if status in (401, 403):
        raise Refused(f"the server refused the request (HTTP {status})")
    if status == 429:
        raise Transient("the server limits the rate of requests (HTTP 429)", _retry_after(reply))
    if status == 408 or status >= 500:
        raise Transient(f"the server failed (HTTP {status})", _retry_after(reply))
    if status != 200:
        raise FetchError(f"the server answered HTTP {status}")


def _retry_after(reply: httpx.Response) -> float:
    """Seconds that the server asks for, as a number or as a date."""
    value = reply.headers.get("Retry-After", "")
    try:
        if value.isdecimal():
            return float(value)
        return (parsedate_to_datetime(value) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0
