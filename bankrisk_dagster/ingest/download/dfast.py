"""The Federal Reserve's stress test results. Each year's file holds all earlier years, so only the newest is kept."""

from bankrisk_dagster.ingest.download.acceptance import stress_tests_extent
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.refusals import NotPublished, WrongContent

_YEARS_TRIED = 3


def fetch_stress_tests(job: Job) -> None:
    held = {int(match[1]): file for match, file in job.held(r"public_results_DFAST_(\d{4})\.csv$")}
    newest_held = max(held, default=0)
    years = [year for year in range(job.now.year, job.now.year - _YEARS_TRIED, -1) if year >= newest_held]
    with job.site(job.settings.federal_reserve_url) as site:
        pattern = site.address(results_path("YEAR"))
        with job.attempt("stress tests", f"Save {pattern}, for the newest YEAR, into {job.folder}"):
            for year in years:
                target = held.get(year, job.folder / f"public_results_DFAST_{year}.csv")
                try:
                    job.store(site.get(results_path(year)), target, stress_tests_extent, rival=held.get(newest_held))
                except (NotPublished, WrongContent) as error:
                    if year == years[-1]:
                        raise
                    job.report(target.name, f"not out yet, it seems: {error}", "", failed=False)
                    continue
                if newest_held and newest_held < year:
                    held[newest_held].unlink()
                return


def results_path(year: int | str) -> str:
    return f"supervisionreg/files/public_results_DFAST_{year}.csv"
