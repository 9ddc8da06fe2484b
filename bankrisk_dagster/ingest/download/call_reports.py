"""Bulk Call Reports, from the ASP.NET form of the FFIEC's Central Data Repository."""

from datetime import date
from functools import partial
from html.parser import HTMLParser
from pathlib import Path

from bankrisk_dagster.ingest.download.acceptance import filings_extent
from bankrisk_dagster.ingest.download.job import Job
from bankrisk_dagster.ingest.download.quarters import held_quarters, label, may_be_late, quarters_to_fetch
from bankrisk_dagster.ingest.download.refusals import NotPublished, Refused, WrongContent
from bankrisk_dagster.ingest.download.web import Site

_PAGE = "DownloadBulkData.aspx"
_FIELD = "ctl00$MainContentHolder$"
_PRODUCT = {f"{_FIELD}ListBox1": "ReportingSeriesSinglePeriod"}
_FIRST_QUARTER = date(2001, 3, 31)
_EMPTY_ZIPS_BEFORE = date(2009, 9, 30)


def fetch_call_reports(job: Job) -> None:
    held = held_quarters(job, r"FFIEC.CDR.Call.\D*(\d{8})", "%m%d%Y")
    with job.site(job.settings.cdr_url) as site:
        form = BulkForm(site)
        remedy = (
            f"At {site.address(_PAGE)} choose 'Call Reports -- Single Period', the date and 'Tab Delimited', "
            f"and save each zip into {job.folder}"
        )
        for quarter, target in quarters_to_fetch(job, _FIRST_QUARTER, held, _file_name):
            excuse = (NotPublished,) if quarter < _EMPTY_ZIPS_BEFORE else may_be_late(job, quarter)
            with job.attempt(label(quarter), remedy, excuse):
                _fetch_quarter(job, form, quarter, target)


def _file_name(quarter: date) -> str:
    return f"FFIEC CDR Call Bulk All Schedules {quarter:%m%d%Y}.zip"


def _fetch_quarter(job: Job, form: "BulkForm", quarter: date, target: Path) -> None:
    inspect = partial(filings_extent, form="call", quarter=quarter, min_filers=job.settings.min_filers)
    try:
        job.store(form.download(quarter), target, inspect)
    except WrongContent:
        # A lapsed session gets the form back in place of the zip.
        form.reset()
        job.store(form.download(quarter), target, inspect)


class BulkForm:
    """The download form, with the product chosen."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._page: _Page | None = None

    def reset(self) -> None:
        self._page = None

    def dates(self) -> dict[str, str]:
        """The quarters on offer: each one's label, and the value that asks for it."""
        self._page = self._page or self._choose_product()
        return self._page.dates

    def download(self, quarter: date) -> bytes:
        value = self.dates().get(f"{quarter:%m/%d/%Y}")
        if value is None or self._page is None:
            raise NotPublished("the FFIEC does not list this quarter")
        choices = {
            f"{_FIELD}DatesDropDownList": value,
            f"{_FIELD}FormatType": "TSVRadioButton",
            f"{_FIELD}TabStrip1$Download_0": "Download",
        }
        return self._site.post(_PAGE, self._page.hidden | {"__EVENTTARGET": ""} | _PRODUCT | choices)

    def _choose_product(self) -> "_Page":
        try:
            page = _Page(self._site.get(_PAGE))
        except NotPublished:
            page = _Page(b"")  # a missing form must not pass for a late quarter
        if page.hidden:
            page = _Page(self._site.post(_PAGE, page.hidden | {"__EVENTTARGET": f"{_FIELD}ListBox1"} | _PRODUCT))
        if not page.dates:
            error = Refused("the download form lists no dates; it may be down, or have changed")
            self._site.pacer.give_up(error)
            raise error
        return page


class _Page(HTMLParser):
    """A page's hidden fields, and the values of its date list by their labels."""

    def __init__(self, html: bytes) -> None:
        super().__init__()
        self.hidden: dict[str, str] = {}
        self.dates: dict[str, str] = {}
        self._in_date_list = False
        self._option: str | None = None
        self.feed(html.decode("utf-8", "replace"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        if tag == "input" and attributes.get("type", "").lower() == "hidden" and "name" in attributes:
            self.hidden[attributes["name"]] = attributes.get("value", "")
        elif tag == "select":
            self._in_date_list = attributes.get("name") == f"{_FIELD}DatesDropDownList"
        self._option = attributes.get("value") if tag == "option" and self._in_date_list else None

    def handle_data(self, data: str) -> None:
        if self._option is not None and data.strip():
            self.dates[data.strip()] = self._option
            self._option = None
