"""The National Information Center, which often refuses scripts. It is asked once, under our own name."""

from pathlib import Path

from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.refusals import Refused, Transient, WrongContent
from bankrisk_dagster.ingest.download.storing import Inspector
from bankrisk_dagster.ingest.download.web import Site


def open_nic(job: Job) -> Site:
    return job.site(job.settings.nic_url, retry=False)


def fetch_from_nic(job: Job, nic: Site, path: str, target: Path, inspect: Inspector) -> None:
    """Download one file from NIC. A refusal ends all further requests, and is only a note if we have the file."""
    try:
        content = nic.get(path)
        if not content.startswith(b"PK"):
            raise WrongContent("the server sent a page, perhaps a CAPTCHA, instead of the zip")
    except (Refused, Transient, WrongContent) as error:
        nic.pacer.give_up(error)
        if not target.exists():
            raise
        job.skip(target)
        job.report(target.name, f"not refreshed, as {error}", "", failed=False)
    else:
        job.store(content, target, inspect)
