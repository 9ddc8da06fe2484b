"""The Federal Reserve's scenarios of the newest year. Their names change from year to year, so a miss is a note."""

from contextlib import suppress

from bankrisk_dagster.ingest.download.acceptance import scenario_extent
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.refusals import NotPublished, WrongContent
from bankrisk_dagster.ingest.download.web import Site

_TABLES = {"Historic": "1A 2A", "Supervisory_Baseline": "2A 3A", "Supervisory_Severely_Adverse": "3A 4A"}
_PAGE = "supervisionreg/stress-tests-capital-planning.htm"


def fetch_scenarios(job: Job) -> None:
    with job.site(job.settings.federal_reserve_url) as site:
        remedy = f"Save the domestic CSV files from {site.address(_PAGE)} into {job.folder}"
        with job.attempt("scenarios", remedy):
            for year in (job.now.year, job.now.year - 1):
                missed = [table for table in _TABLES if not _fetch_table(job, site, year, table)]
                if not missed:
                    return
                job.report(f"scenarios of {year}", f"not found: {', '.join(missed)}. {remedy}", "", failed=False)


def _fetch_table(job: Job, site: Site, year: int, table: str) -> bool:
    for _, file in job.held(rf"{year}.*{table}_Domestic"):
        job.skip(file)
        return True
    for prefix in (f"{year}_Final", *(f"{year}-Table_{number}" for number in _TABLES[table].split())):
        name = f"{prefix}_{table}_Domestic.csv"
        with suppress(NotPublished, WrongContent):
            job.store(site.get(f"supervisionreg/files/{name}"), job.folder / name, scenario_extent)
            return True
    return False
