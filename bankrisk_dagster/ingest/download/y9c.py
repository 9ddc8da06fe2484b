"""FR Y-9C bulk files: from the Chicago Fed while it has them, since it serves scripts, and else from NIC."""

from datetime import date
from functools import partial
from pathlib import Path

from bankrisk_dagster.ingest.download.acceptance import filings_extent
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.nic import fetch_from_nic, open_nic
from bankrisk_dagster.ingest.download.quarters import held_quarters, label, may_be_late, quarters_to_fetch
from bankrisk_dagster.ingest.download.refusals import FetchError

_CHICAGO_FIRST = date(1986, 9, 30)
_CHICAGO_LAST = date(2021, 3, 31)
_NIC_FIRST = date(2000, 3, 31)


def fetch_y9c(job: Job) -> None:
    held = held_y9c(job)
    with job.site(job.settings.chicago_fed_url) as chicago, open_nic(job) as nic:
        for quarter, target in quarters_to_fetch(job, _CHICAGO_FIRST, held, _file_name):
            inspect = partial(filings_extent, form="y9c", quarter=quarter, min_filers=job.settings.min_filers)
            nic_path = f"ReturnBHCFZipFiles?zipfilename={_nic_name(quarter)}"
            if quarter > _CHICAGO_LAST:
                remedy = job.save_by_hand(nic.address(nic_path), target.name)
                with job.attempt(label(quarter), remedy, may_be_late(job, quarter)):
                    fetch_from_nic(job, nic, nic_path, target, inspect)
            elif quarter in held:
                job.skip(target)  # the Chicago Fed no longer updates its files
            else:
                with job.attempt(label(quarter), job.save_by_hand(chicago.address(target.name), target.name)):
                    try:
                        job.store(chicago.get(target.name), target, inspect)
                    except FetchError as error:
                        if quarter < _NIC_FIRST:
                            raise
                        try:
                            fetch_from_nic(job, nic, nic_path, job.folder / _nic_name(quarter), inspect)
                        except FetchError as nic_error:
                            raise FetchError(f"at the Chicago Fed {error}; at NIC {nic_error}") from None


def held_y9c(job: Job) -> dict[date, Path]:
    from_chicago = held_quarters(job, r"bhcf(\d{4})(?!\d)", "%y%m", "y9c")
    return from_chicago | held_quarters(job, r"bhcf(\d{8})", "%Y%m%d", "y9c")


def _file_name(quarter: date) -> str:
    return _nic_name(quarter) if quarter > _CHICAGO_LAST else f"bhcf{quarter:%y%m}.csv"


def _nic_name(quarter: date) -> str:
    return f"BHCF{quarter:%Y%m%d}.ZIP"
