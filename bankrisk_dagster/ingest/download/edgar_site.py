"""A session with the SEC's two hosts, and how its replies are stored."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.download.acceptance import filer_extent
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.refusals import WrongContent
from bankrisk_dagster.ingest.download.web import Site

CONTACT_VARIABLE = "BANKRISK_SEC_CONTACT"
HOW_TO_GIVE_A_CONTACT = (
    f'The SEC asks who is downloading. Give your name and email: --sec-contact "NAME EMAIL", or set {CONTACT_VARIABLE}'
)

# The SEC allows ten requests a second, and blocks a client that exceeds that for ten minutes.
_PAUSE_SECONDS = 0.125
_CONTACT = re.compile(r"[ -~]*[A-Za-z][ -~]* <?[!-?A-~]+@[\w-]+(\.[\w-]+)+>?", re.ASCII)


@dataclass(frozen=True)
class Edgar:
    files: Site
    api: Site


def contact() -> str:
    """The user's name and email, or "" if none was given."""
    given = " ".join(os.environ.get(CONTACT_VARIABLE, "").split())
    if given and (not _CONTACT.fullmatch(given) or "://" in given):
        raise BankriskError("the contact for the SEC must be a name, a space and an email, in ASCII and with no URL")
    return given


@contextmanager
def open_edgar(job: Job) -> Iterator[Edgar]:
    settings = job.settings_with(pause_seconds=_PAUSE_SECONDS)
    files, api = (
        Site(url, settings, job.progress, agent=contact()) for url in (settings.sec_url, settings.sec_data_url)
    )
    api.pacer = files.pacer  # one limit covers both hosts, and so does a block
    with files, api:
        yield Edgar(files, api)


def submissions_path(cik: int) -> str:
    return f"submissions/CIK{cik:010d}.json"


def decoded(content: bytes) -> dict[str, Any]:
    with suppress(ValueError):
        if isinstance(reply := json.loads(content), dict):
            return reply
    raise WrongContent("the reply is not the SEC's JSON")


def store_json(job: Job, reply: dict[str, Any], target: Path, table: str, cik: int) -> None:
    target.parent.mkdir(exist_ok=True)
    job.store(json.dumps(reply, separators=(",", ":")).encode(), target, partial(filer_extent, table=table, cik=cik))
