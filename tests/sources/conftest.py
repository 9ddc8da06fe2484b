"""A server on loopback that acts as the public services are reported to, a stand-in for Yahoo, and a fixed clock.

All banks and figures are invented. `test_real_replies.py` makes the server answer with the services' real files.
"""

import io
import json
import os
import sys
import threading
import zipfile
from dataclasses import dataclass, field
from datetime import datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit
from zoneinfo import ZoneInfo

import httpx
import numpy as np
import pandas as pd
import pytest

from bankrisk_dagster.ingest.download import fetch_source, job, pacing
from bankrisk_dagster.settings.fetch import FetchSettings

FIELD = "ctl00$MainContentHolder$"
QUARTERS = ["20201231", "20210331", "20210630", "20210930"]
SERVICES = [name.removesuffix("_url") for name in FetchSettings.model_fields if name.endswith("_url")]


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\r\n" for row in rows).encode("latin-1")


def zipped(members, year=2021):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name, (year, 1, 1, 0, 0, 0)), content)
    return packed.getvalue()


def call_zip(quarter, filers=5, assets=9000, year=2021):
    stamp = quarter[4:] + quarter[:4]
    contacts = [
        ["IDRSSD", "FDIC Certificate Number", "Financial Institution Name", "Financial Institution Filing Type"]
    ]
    contacts += [[100 + n, 10 + n, f"BANK {n}", "041"] for n in range(filers)]
    balances = [['"IDRSSD"', "RCON2170", "RCON2948", ""], ["", "TOTAL ASSETS", "TOTAL LIABILITIES", ""]]
    balances += [[100 + n, assets, 8000, ""] for n in range(filers)]
    members = {
        f"FFIEC CDR Call Bulk POR {stamp}.txt": lines(contacts, "\t"),
        f"FFIEC CDR Call Schedule RC {stamp}.txt": lines(balances, "\t"),
        "Readme.txt": f"Packed in {year}",
    }
    return zipped(members, year)


def y9c_file(quarter, separator, filers=5):
    rows = [["RSSD9001", "RSSD9999", "RSSD9017", "BHCK2170", "BHCK2948"]]
    rows += [["--------"] * 5] if separator == "," else []
    rows += [[200 + n, quarter, f"CRÉDITO HOLDING {n}", 20000, 18000] for n in range(filers)]
    rows += [[300 + n, quarter, f"SMALL PARENT {n}", "", ""] for n in range(20)]
    return lines(rows, separator)


def y9c_zip(quarter, filers=5):
    return zipped({f"BHCF{quarter}.txt": y9c_file(quarter, "^", filers)})


def stress_file(last_year):
    header = "exercise_name,dt_exercise_quarter,id_rssd,disclosure_legal_name,scenario_id,scenario_name,"
    header += "common_equity_tier1_actual_rat,common_equity_tier1_min_rat,tier1_capital_min_rat"
    rows = [
        [f"DFAST {year}", f"12/31/{year - 1}", 200, "Holding 0", 3, "Supervisory Severely Adverse", 12.1, 8.4, 9.9]
        for year in range(2018, last_year + 1)
    ]
    return lines([header.split(","), *rows])


def sec_files():
    """A bank with a preferred share, a bank that only its deposits give away, and two firms that are no banks."""
    filers = [
        (1, "A CORP", ["AAA"], "6022"),
        (2, "CCC BANCORP", ["CCC-PA", "CCC"], "6021"),
        (3, "DOLLAR TREE FINANCIAL SOFTWARE", ["SOFT"], "7372"),
        (4, "WIDGETS INC", ["WDGT"], "3590"),
        (5, "EVERGREEN INC", ["EEE"], "6035"),
    ]
    listed = [[cik, name, ticker, "NYSE"] for cik, name, tickers, _ in filers for ticker in tickers]
    replies = {
        "/sec/files/company_tickers_exchange.json": {"fields": ["cik", "name", "ticker", "exchange"], "data": listed},
        "/sec_data/api/xbrl/frames/us-gaap/Deposits/USD/CY2020Q4I.json": {"data": [{"cik": 5}]},
    }
    fact = {"end": "2021-09-30", "val": 9e9, "accn": "0000000001-21-000001", "form": "10-Q", "filed": "2021-11-05"}
    for cik, name, tickers, sic in [*filers, (19617, "A LARGE BANK", ["LRGE"], "6021")]:
        filer = {"cik": str(cik), "name": name, "sic": sic, "ein": "000000000", "tickers": tickers}
        filer["filings"] = {
            "recent": {"accessionNumber": [fact["accn"]], "filingDate": [fact["filed"]], "form": ["10-Q"]}
        }
        replies[f"/sec_data/submissions/CIK{cik:010d}.json"] = filer
        facts = {"us-gaap": {tag: {"units": {"USD": [fact]}} for tag in ("Assets", "Goodwill")}}
        facts["dei"] = {"EntityCommonStockSharesOutstanding": {"units": {"shares": [fact | {"val": 1e8}]}}}
        replies[f"/sec_data/api/xbrl/companyfacts/CIK{cik:010d}.json"] = {"cik": cik, "facts": facts}
    return {path: json.dumps(reply).encode() for path, reply in replies.items()}


def plain_files():
    notes = b'"Note: an invented curve, in percent"\n\nSeries,Compounding Convention,Mnemonic(s)\n\n'
    files = {
        "/federal_reserve/data/yield-curve-tables/feds200628.csv": notes
        + b"Date,BETA0,BETA1,BETA2,BETA3,SVENY01,TAU1,TAU2\n1979-06-01,8.1,1.2,-2.5,0,9.1,1.5,-999.99\n"
        + b"2021-11-25,NA,NA,NA,NA,NA,NA,NA\n2021-12-17,2.1,-2.0,-1.1,1.4,0.4,1.2,9.5\n",
        "/federal_reserve/supervisionreg/files/public_results_DFAST_2020.csv": stress_file(2020),
        "/fred/fredgraph.csv?id=MORTGAGE30US": b"observation_date,MORTGAGE30US\n2021-12-09,\n2021-12-16,3.21\n",
        "/freddie_mac/PMMS_history.csv": b"date,pmms30,pmms30p,pmms15,pmms15p\n12/2/2021, ,0.6,2.4,\n"
        + b'"12/9/2021","3.1","","2.4"\n',
        **sec_files(),
        "/nic/ReturnRelationshipsZipFileCSV": zipped(
            {
                "CSV_RELATIONSHIPS.CSV": "#ID_RSSD_PARENT,ID_RSSD_OFFSPRING,D_DT_START,D_DT_END,CTRL_IND,PCT_EQUITY,"
                "DT_START,DT_END\n200,100,01/15/2001 00:00:00,12/31/9999 00:00:00,1,100,20010115,99991231\n"
            }
        ),
        "/nic/ReturnTransformationZipFileCSV": zipped(
            {
                "CSV_TRANSFORMATIONS.CSV": "#ID_RSSD_PREDECESSOR,ID_RSSD_SUCCESSOR,D_DT_TRANS,TRNSFM_CD,DT_TRANS\n"
                "99,100,05/21/2010 00:00:00,1,20100521\n"
            }
        ),
    }
    for years in (1, 2, 3, 4, 5, 7, 10, 30):
        files[f"/fred/fredgraph.csv?id=DSWP{years}"] = f"DATE,DSWP{years}\n2016-10-27,.\n2016-10-28,1.75\n".encode()
    for year in range(2018, 2022):
        query = f"type=daily_treasury_yield_curve&field_tdr_date_value={year}&page&_format=csv"
        content = f'Date,"3 Mo","1 Yr","10 Yr"\n12/17/{year},0.1,0.4,1.6\n01/04/{year},0.2,0.3,1.1\n'
        files[f"/treasury/daily-treasury-rates.csv/{year}/all?{query}"] = content.encode()
    for quarter in QUARTERS:
        files[f"/nic/ReturnBHCFZipFiles?zipfilename=BHCF{quarter}.ZIP"] = y9c_zip(quarter)
        if quarter <= "20210331":
            files[f"/chicago_fed/bhcf{quarter[2:6]}.csv"] = y9c_file(quarter, ",")
    return files


def bankfind_tables():
    totals = {"ASSET": 9000, "EQ": 1000, "LNLSGR": 6000, "NCLNLS": 60}
    banks = [{"CERT": 10 + n, "NAME": f"Bank {n}, N.A.", "RSSDID": 100 + n, "FED_RSSD": 100 + n} for n in range(15)]
    for n, bank in enumerate(banks[1:], 1):  # the first has no holder, and so no such fields
        bank |= {"RSSDHCR": str(200 + n), "NAMEHCR": f"HOLDING {n}"}
    return {
        "financials": [bank | totals | {"REPDTE": quarter} for quarter in QUARTERS for bank in banks],
        "institutions": [bank | {"ACTIVE": int(bank["CERT"] != 24), "RUNDATE": "12/17/2021"} for bank in banks],
        "history": [
            {"TRANSNUM": 1, "CHANGECODE": 110, "EFFDATE": "2021-02-01T00:00:00", "CERT": 10},
            {"TRANSNUM": 2, "CHANGECODE": 223, "EFFDATE": "2021-05-01T00:00:00", "OUT_CERT": 24, "ACQ_CERT": 11},
            {"TRANSNUM": 2, "CHANGECODE": 810, "EFFDATE": "2021-05-01T00:00:00", "OUT_CERT": 24, "ACQ_CERT": 11},
        ],
        "failures": [
            {"CERT": 7, "NAME": "FALLEN BANK", "FAILDATE": "5/21/2010", "RESTYPE": "FAILURE"},
            {"CERT": 8, "NAME": "HELPED BANK", "FAILDATE": "1/16/2009", "RESTYPE": "ASSISTANCE"},
            {"CERT": None, "NAME": "EARLY BANK", "FAILDATE": "4/19/1935", "RESTYPE": "FAILURE"},
        ],
    }


def matches(value, wanted):
    """BankFind's filters: one value, or a range such as `[200 TO 299]`."""
    if not wanted.startswith("["):
        return value == wanted
    least, most = wanted.strip("[]").split(" TO ")
    return least <= value and (most == "*" or value <= most)


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    cut: bool = False
    stall: bool = False


class Services(HTTPServer):
    """All the services, each under a path of its own. Tests edit what they hold, or `spoil` their replies."""

    call_zip, y9c_zip, stress_file, zipped = map(staticmethod, (call_zip, y9c_zip, stress_file, zipped))

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files, self.tables = plain_files(), bankfind_tables()
        self.call = {quarter: call_zip(quarter) for quarter in QUARTERS}
        self.sec_agents = set()
        self.requests, self.agents, self.faults, self.sessions = [], set(), [], 0

    def spoil(self, text, times=1000, **reply):
        """Answer so to the next requests that have `text` in their address or form."""
        self.faults.append(SimpleNamespace(text=text, times=times, reply=Reply(**reply)))

    def asked(self, text):
        return [request for request in self.requests if text in request]

    def answer(self, path, form, cookie):
        self.requests.append(f"{path} {form}" if form else path)
        for fault in self.faults:
            if fault.text in self.requests[-1] and fault.times:
                fault.times -= 1
                return fault.reply
        url = urlsplit(path)
        if url.path == "/cdr/DownloadBulkData.aspx":
            return self.call_form(form, cookie)
        if url.path.startswith("/old-fdic/"):
            return Reply(status=301, headers={"Location": self.url + path.replace("/old-", "/")})
        if url.path.startswith("/fdic/"):
            return self.bankfind(url.path.removeprefix("/fdic/"), dict(parse_qsl(url.query)))
        return Reply(self.files[path]) if path in self.files else Reply(b"<html>Not found</html>", 404)

    def call_form(self, form, cookie):
        def page(state, options=""):
            return (
                f'<html><form><input type="hidden" name="__VIEWSTATE" value="{state}+/=" />'
                f'<input value="a&amp;b" name="__EVENTVALIDATION" type="hidden"><select name="{FIELD}ListBox1">'
                '<option value="ReportingSeriesSinglePeriod">Call Reports -- Single Period</option></select>'
                f'<select name="{FIELD}DatesDropDownList">{options}</select></form></html>'
            ).encode()

        if not form:
            self.sessions += 1
            return Reply(page("first"), headers={"Set-Cookie": f"session={self.sessions}; path=/"})
        values = {str(977 - 3 * n): quarter for n, quarter in enumerate(sorted(self.call))}
        common = {"__EVENTVALIDATION": "a&b", f"{FIELD}ListBox1": "ReportingSeriesSinglePeriod"}
        choose = {"__VIEWSTATE": "first+/=", "__EVENTTARGET": f"{FIELD}ListBox1"}
        download = {"__VIEWSTATE": "second+/=", "__EVENTTARGET": "", f"{FIELD}FormatType": "TSVRadioButton"}
        download[f"{FIELD}TabStrip1$Download_0"] = "Download"
        if cookie == f"session={self.sessions}" and (common | choose).items() <= form.items():
            options = [f'<option value="{v}">{q[4:6]}/{q[6:]}/{q[:4]}</option>' for v, q in values.items()]
            return Reply(page("second", "\n".join(options)))
        if cookie == f"session={self.sessions}" and (common | download).items() <= form.items():
            return Reply(self.call[values[form[f"{FIELD}DatesDropDownList"]]])
        return Reply(page("first"))

    def bankfind(self, table, query):
        limit, offset = int(query.get("limit", 10)), int(query.get("offset", 0))
        if limit > 10_000:
            return Reply(status=400)
        terms = [term.split(":") for term in query["filters"].split(" AND ")]
        rows = [row for row in self.tables[table] if all(matches(str(row[name]), wanted) for name, wanted in terms)]
        if "sort_by" in query:
            rows.sort(key=lambda row: row[query["sort_by"]] or 0)
        elif len(self.requests) % 2:
            rows.reverse()
        fields = query["fields"].split(",")
        data = [{"data": {name: row[name] for name in fields if name in row}} for row in rows[offset:][:limit]]
        return Reply(json.dumps({"meta": {"total": len(rows)}, "data": data}).encode())


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"] or 0)).decode(), True))
        (self.server.sec_agents if self.path.startswith("/sec") else self.server.agents).add(self.headers["User-Agent"])
        reply = self.server.answer(self.path, form, self.headers["Cookie"])
        if reply.stall:
            self.rfile.read(1)  # until the client hangs up
            return
        self.send_response(reply.status)
        for name, value in {"Content-Length": len(reply.body) + 100 * reply.cut, **reply.headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(reply.body)

    do_POST = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """The only address that a test here can reach: a request for any other fails it before anything is sent."""
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name == "BANKRISK_FDIC_API_KEY":
            monkeypatch.delenv(name)
    monkeypatch.setenv("BANKRISK_SEC_CONTACT", "A Tester tester@example.org")
    send = httpx.HTTPTransport.handle_request

    def send_to_our_server_only(transport, request):
        if not str(request.url).startswith(f"{services.url}/"):
            pytest.fail(f"a test asked for {request.url}")
        return send(transport, request)

    with Services() as services:
        monkeypatch.setattr(httpx.HTTPTransport, "handle_request", send_to_our_server_only)
        threading.Thread(target=services.serve_forever, args=(0.005,), daemon=True).start()
        yield services
        services.shutdown()


class YFRateLimitError(Exception):
    pass


class YFTickerMissingError(Exception):
    pass


class Yahoo:
    """Takes the place of the yfinance module. `Ticker.history` has flat columns and the exchange's time zone."""

    exceptions = SimpleNamespace(YFRateLimitError=YFRateLimitError, YFTickerMissingError=YFTickerMissingError)

    def __init__(self):
        self.histories = {ticker: self.invent() for ticker in ("^GSPC", "AAA", "BBB", "CCC", "EEE")}
        self.config = SimpleNamespace(debug=SimpleNamespace(hide_exceptions=True))
        self.calls, self.errors = [], []

    @staticmethod
    def invent(first="2021-11-01", last="2021-12-20", zone="America/New_York"):
        days = pd.bdate_range(first, last, tz=zone, name="Date")
        close = 50 + np.sin(days.day_of_year.to_numpy())
        prices = {"Open": close, "High": close + 1, "Low": close - 1, "Close": close, "Adj Close": close * 0.9}
        return pd.DataFrame(prices | {"Volume": 12_345_678_900, "Dividends": 0.0, "Stock Splits": 0.0}, days)

    def Ticker(self, ticker):
        def history(**options):
            self.calls.append((ticker, options))
            if self.errors:
                raise self.errors.pop()
            if ticker not in self.histories:
                raise YFTickerMissingError(f"${ticker}: possibly delisted; no timezone found")
            frame = self.histories[ticker].loc[options["start"] :]
            return frame.drop(columns="Adj Close") if options.get("auto_adjust", True) else frame

        return SimpleNamespace(history=history)


@pytest.fixture(autouse=True)
def yahoo(monkeypatch):
    monkeypatch.setitem(sys.modules, "yfinance", Yahoo())
    return sys.modules["yfinance"]


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """New York's time, which tests may set, and the waits that were asked for. Nothing sleeps."""
    state = SimpleNamespace(now="2021-12-20 18:00", waits=[])
    zone = ZoneInfo("America/New_York")
    monkeypatch.setattr(job, "new_york_now", lambda: datetime.fromisoformat(state.now).replace(tzinfo=zone))
    monkeypatch.setattr(pacing, "sleep", state.waits.append)
    return state


@pytest.fixture
def data(tmp_path):
    (tmp_path / "data").mkdir()
    return tmp_path / "data"


@pytest.fixture
def local_settings(server):
    addresses = {f"{service}_url": f"{server.url}/{service}" for service in SERVICES}
    return {"since": "2020Q4", "fdic_since": "2020Q4", "min_filers": 3, **addresses}


@pytest.fixture
def progress():
    return []


@pytest.fixture
def fetch(data, local_settings, progress):
    return lambda name, **changes: fetch_source(name, data, FetchSettings(**local_settings | changes), progress.append)


@pytest.fixture
def stored(data):
    """The names in a part of the data folder, hidden ones too."""
    return lambda part: sorted(path.name for path in (data / part).iterdir())
