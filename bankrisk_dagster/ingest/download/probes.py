"""One small request to each service, judged by the readers that a run uses. Nothing is kept."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.download import acceptance, bankfind, dfast, edgar, edgar_site, rate_files, yahoo
from bankrisk_dagster.ingest.download.call_reports import BulkForm
from bankrisk_dagster.ingest.download.holder_files import TRANSFORMATIONS
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.refusals import WrongContent
from bankrisk_dagster.ingest.download.storing import Inspector, refuse_web_page
from bankrisk_dagster.settings.fetch import FetchSettings
from bankrisk_dagster.settings.inputs import InputSettings

_SAMPLE_BYTES = 300_000
_JPMORGAN_CIK = 19617
_LAST_CHICAGO_QUARTER = date(2021, 3, 31)


@dataclass(frozen=True)
class Probe:
    sources: str
    """The parts of the data folder that the service feeds."""
    service: str
    request: Callable[[Job], object]
    if_down: str = ""
    """What takes the service's place. Without that, its failure fails the check."""
    timeout_seconds: float = 15


@dataclass(frozen=True)
class Finding:
    probe: Probe
    works: bool
    detail: str


def check_services(settings: FetchSettings, sources: set[str]) -> Iterator[Finding]:
    with TemporaryDirectory() as folder:
        for probe in (probe for probe in _PROBES if sources.intersection(probe.sources.split())):
            timeout = min(settings.timeout_seconds, probe.timeout_seconds)
            impatient = settings.model_copy(update={"retries": 0, "pause_seconds": 0, "timeout_seconds": timeout})
            job = Job(Path(folder), "", impatient, InputSettings(), lambda line: None)
            try:
                yield Finding(probe, True, str(probe.request(job)))
            except BankriskError as error:
                yield Finding(probe, False, str(error))


def _judged(job: Job, content: bytes, name: str, inspect: Inspector) -> str:
    refuse_web_page(content)
    (job.data / name).write_bytes(content)
    return f"read {inspect(job.data / name)}"


def _sample(job: Job, base: str, path: str, inspect: Inspector) -> str:
    with job.site(base) as site:
        return _judged(job, site.get_start(path, _SAMPLE_BYTES), "sample.csv", inspect)


def _ffiec(job: Job) -> str:
    with job.site(job.settings.cdr_url) as site:
        return f"its form lists {len(BulkForm(site).dates())} quarters"


def _chicago_fed(job: Job) -> str:
    inspect = partial(acceptance.filings_extent, form="y9c", quarter=_LAST_CHICAGO_QUARTER, min_filers=1)
    return _sample(job, job.settings.chicago_fed_url, f"bhcf{_LAST_CHICAGO_QUARTER:%y%m}.csv", inspect)


def _nic(job: Job) -> str:
    stem, path, table = TRANSFORMATIONS
    with job.site(job.settings.nic_url) as site:
        return _judged(job, site.get(path), f"{stem}.ZIP", partial(acceptance.structure_extent, table=table))


def _fdic(job: Job) -> str:
    quarter = date(job.now.year - 1, 12, 31) if job.now.month > 3 else date(job.now.year - 1, 6, 30)
    inspect = partial(acceptance.financials_extent, quarter=quarter, min_filers=1)
    return _judged(job, bankfind.sample_financials(job, quarter), "financials.csv", inspect)


def _fdic_history(job: Job) -> str:
    inspect = partial(acceptance.structure_extent, table="fdic_mergers")
    return _judged(job, bankfind.sample_history(job), "history.csv", inspect)


def _fed_curve(job: Job) -> str:
    return _sample(job, job.settings.federal_reserve_url, rate_files.FED_CURVE, acceptance.fed_curve_extent)


def _treasury(job: Job) -> str:
    inspect = partial(acceptance.par_yields_extent, year=job.now.year - 1)
    return _sample(job, job.settings.treasury_url, rate_files.par_yields_path(job.now.year - 1), inspect)


def _freddie_mac(job: Job) -> str:
    return _sample(job, job.settings.freddie_mac_url, rate_files.MORTGAGE_RATES, rate_files.mortgage_extent)


def _fred(job: Job) -> str:
    with rate_files.open_fred(job) as site:
        return _judged(job, site.get(rate_files.fred_path("MORTGAGE30US")), "sample.csv", rate_files.mortgage_extent)


def _stress_tests(job: Job) -> str:
    path = dfast.results_path(job.now.year - 1)
    return _sample(job, job.settings.federal_reserve_url, path, acceptance.stress_tests_extent)


def _sec(job: Job, ticker_list: bool) -> str:
    if not edgar_site.contact():
        raise BankriskError(f"not asked. {edgar_site.HOW_TO_GIVE_A_CONTACT}")
    with edgar_site.open_edgar(job) as sec:
        if ticker_list:
            return _judged(job, sec.files.get(f"files/{edgar.TICKER_LIST}"), "list.json", acceptance.ticker_list_extent)
        inspect = partial(acceptance.filer_extent, table="sec_filers", cik=_JPMORGAN_CIK)
        return _judged(job, sec.api.get(edgar_site.submissions_path(_JPMORGAN_CIK)), "filer.json", inspect)


def _yahoo(job: Job) -> str:
    try:
        import yfinance
    except ImportError:
        raise WrongContent("yfinance is not installed; run pip install yfinance") from None
    history = yahoo.yahoo_history(job, yfinance, "^GSPC", job.now.date() - timedelta(days=14))
    return _judged(job, yahoo.as_csv(yahoo.finished_days(job, history)), "^GSPC.csv", acceptance.prices_extent)


_PROBES = (
    Probe("call", "FFIEC", _ffiec),
    Probe("y9c", "Chicago Fed", _chicago_fed),
    Probe("y9c structure", "NIC", _nic, if_down="SEC filings and Call Reports take the Y-9C's place"),
    Probe("fdic structure", "FDIC BankFind", _fdic),
    Probe("structure", "FDIC BankFind, mergers", _fdic_history),
    Probe("rates", "Federal Reserve, yield curve", _fed_curve),
    Probe("rates", "Treasury", _treasury, timeout_seconds=60),  # it usually takes 17 to 20
    Probe("rates", "Freddie Mac", _freddie_mac),
    Probe("rates", "FRED", _fred, if_down="only filings before 2017 need its swap rates"),
    Probe("stress_tests", "Federal Reserve, stress tests", _stress_tests),
    Probe("sec", "SEC, ticker list", partial(_sec, ticker_list=True)),
    Probe("sec", "SEC, filers", partial(_sec, ticker_list=False)),
    Probe("prices", "Yahoo Finance", _yahoo),
)
