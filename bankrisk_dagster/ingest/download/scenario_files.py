"""The Federal Reserve's scenarios of the newest year. Their names change from year to year, so a miss is a note."""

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
            unusable: list[WrongContent] = []
            for year in (job.now.year, job.now.year - 1):
                missed = [table for table in _TABLES if not _fetch_table(job, site, year, table, unusable)]
                if not missed:
                    return
                job.report(f"scenarios of {year}", f"not found: {', '.join(missed)}. {remedy}", "", failed=False)
            # A web page may stand for "not found", but replies that are all unusable are a fault.
            if unusable and not any(job.held(r"\d{4}.*_Domestic")):
                raise unusable[0]


def _fetch_table(job: Job, site: Site, year: int, table: str, unusable: list[WrongContent]) -> bool:
    for _, file in job.held(rf"{year}.*{table}_Domestic"):
        job.skip(file)
        return True
    for prefix in (f"{year}_Final", *(f"{year}-Table_{number}" for number in _TABLES[table].split())):
        name = f"{prefix}_{table}_Domestic.csv"
        try:
            job.store(site.get(f"supervisionreg/files/{name}"), job.folder / name, scenario_extent)
        except NotPublished:
            continue
        except WrongContent as error:
            unusable.append(error)
        else:
            return True
    return False
