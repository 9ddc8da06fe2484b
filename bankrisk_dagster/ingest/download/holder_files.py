"""Who owns which bank, and which banks merged."""

from functools import partial

from bankrisk_dagster.ingest.download.acceptance import structure_extent
from bankrisk_dagster.ingest.download.bankfind import fetch_history, fetch_institutions
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.nic import fetch_from_nic, open_nic

TRANSFORMATIONS = ("CSV_TRANSFORMATIONS", "ReturnTransformationZipFileCSV", "transformations")
_NIC_FILES = (("CSV_RELATIONSHIPS", "ReturnRelationshipsZipFileCSV", "ownership"), TRANSFORMATIONS)


def fetch_structure(job: Job) -> None:
    fetch_institutions(job)
    fetch_history(job)
    with open_nic(job) as nic:
        for stem, path, table in _NIC_FILES:
            name = f"{stem}.ZIP"
            if target := job.place(name, stem):
                with job.attempt(name, job.save_by_hand(nic.address(path), name)):
                    fetch_from_nic(job, nic, path, target, partial(structure_extent, table=table))
