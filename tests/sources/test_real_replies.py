"""The server answers with files that the services really gave."""

import gzip
import json
from xml.etree import ElementTree

import pytest

from bankrisk_dagster.errors import InputError

ALPHABET, BANC, JPMORGAN = "alphabet_10k_2024.htm", "banc_of_california_10q_2025q2.htm", 19617


@pytest.fixture
def served(validation_data):
    def read(name):
        content = (validation_data / "formats" / name).read_bytes()
        return gzip.decompress(content) if name.endswith(".gz") else content

    return read


def as_instance(page):
    """The `_htm.xml` that the SEC makes of an inline filing: each fact an element of its own name, in whole units."""
    root = ElementTree.Element("xbrl")
    for element in ElementTree.fromstring(page).iter():
        kind, text = element.tag.rpartition("}")[2], "".join(element.itertext())
        if kind in ("context", "unit"):
            root.append(element)
        elif kind in ("nonFraction", "nonNumeric"):
            references = {name: element.get(name) for name in ("contextRef", "unitRef") if element.get(name)}
            fact = ElementTree.SubElement(root, "{{{}}}{}".format(*element.get("name").split(":")), references)
            scale = 10 ** int(element.get("scale", 0))
            fact.text = f"{float(text.replace(',', '')) * scale:.0f}" if kind == "nonFraction" else text
    return ElementTree.tostring(root)


def serve_filing(server, cik, accession, page):
    folder = f"/sec/Archives/edgar/data/{cik}/{accession.replace('-', '')}"
    items = [{"name": name} for name in ("a-20250630.htm", "a-20250630_cal.xml", "a-20250630_htm.xml")]
    server.files[f"{folder}/index.json"] = json.dumps({"directory": {"item": items}}).encode()
    server.files[f"{folder}/a-20250630_htm.xml"] = as_instance(page)


def test_rates_and_structure(fetch, server, served, data, project):
    server.spoil("PMMS", body=served("rates/PMMS_history.csv"))
    server.spoil("feds200628", body=served("rates/feds200628_one_day.csv"))
    server.spoil("/fdic/history", body=served("structure/fdic_history_reply.json"))
    links = server.zipped({"CSV_RELATIONSHIPS.CSV": served("structure/CSV_RELATIONSHIPS_ABRIDGED.CSV")})
    server.spoil("ReturnRelationships", body=links)
    assert fetch("rates").problems == fetch("structure").problems == [] == server.asked("MORTGAGE30US")
    built = project(data)
    mortgage = built.query("FROM rates WHERE instrument = 'mortgage' ORDER BY date")
    assert mortgage.rate.iloc[[0, -1]].tolist() == pytest.approx([0.0733, 0.0681])
    assert built.table("fdic_mergers").target_name.tolist() == ["Silicon Valley Bank", "Signature Bank"]


def test_freddie_macs_file_is_refused_if_it_was_cut_in_a_rate(served, data, project):
    (data / "rates").mkdir()
    (data / "rates/PMMS_history.csv").write_bytes(served("rates/PMMS_history.csv").rstrip() + b"\n12/5/2024,6.")
    with pytest.raises(InputError, match="may be cut short"):
        project(data).table("rates")


def test_a_report_that_the_company_facts_lack_comes_from_its_filing(fetch, server, served, data, project, clock):
    """JPMorgan's real list of submissions ends with a 10-Q, for which another bank's real one stands in."""
    clock.now, accession = "2025-09-01 12:00", "0000019617-21-000373"
    submissions = served("sec/submissions_CIK0000019617.json.gz").replace(b'"2021-08-02"', b'"2025-08-08"')
    server.spoil("company_tickers", body=served("sec/company_tickers.json.gz"))
    server.spoil("frames", body=served("sec/frames_us-gaap_AccountsPayableCurrent_USD_CY2019Q1I.json.gz"))
    server.spoil(f"submissions/CIK{JPMORGAN:010d}", body=submissions)
    serve_filing(server, JPMORGAN, accession, served(f"sec/{BANC}").replace(b"0001169770", b"0000019617"))
    (data / "firms.csv").write_text("ticker,name\nJPM,JPMorgan Chase\n")
    assert not fetch("sec", max_firms=0).problems
    last = project(data).query("FROM sec_reports ORDER BY filed").iloc[-1]
    assert (last.accession, str(last.filed.date()), last.total_liabilities) == (accession, "2025-08-08", 30_823.61)
    server.requests.clear()
    assert not fetch("sec", max_firms=0).problems and not server.asked("Archives")


def test_a_firm_with_several_classes_gets_its_count_from_its_filing(fetch, server, served, data, project, clock):
    clock.now, path = "2025-03-01 12:00", "/sec_data/api/xbrl/companyfacts/CIK0000000001.json"
    fact = {
        "end": "2024-12-31",
        "val": 450_256e6,
        "accn": "0000000001-25-000014",
        "form": "10-K",
        "filed": "2025-02-05",
    }
    server.files[path] = json.dumps({"cik": 1, "facts": {"us-gaap": {"Assets": {"units": {"USD": [fact]}}}}}).encode()
    (data / "firms.csv").write_text("ticker,rssd_id,name\nAAA,200,A Corp\n")
    server.spoil("index.json", times=1, body=b"<html>Busy</html>")
    (problem,) = fetch("sec", max_firms=0).problems
    assert f"save the report's own page from {server.url}/sec/Archives/edgar/data/1/000000000125000014/" in problem
    serve_filing(server, 1, fact["accn"], served(f"sec/{ALPHABET}").replace(b"0001652044", b"0000000001"))
    assert not fetch("sec", max_firms=0).problems
    report = project(data).table("sec_reports").iloc[0]
    assert (report.shares, report.total_liabilities) == (5833 + 860 + 5497, 125_172)


def test_filings_saved_by_hand_count_all_classes_and_only_the_whole_firm(served, data, project):
    (data / "sec").mkdir()
    for name in (ALPHABET, BANC):
        (data / "sec" / name).write_bytes(served(f"sec/{name}"))
    (data / "sec" / "viewer.htm").write_text("<html><body>Inline XBRL Viewer</body></html>")
    built = project(data)
    banc, alphabet = built.table("sec_reports").itertuples()
    assert (alphabet.shares, alphabet.total_assets, alphabet.form) == (12_190, 450_256, "10-K")
    # Its cover gives the voting shares alone.
    assert banc.shares == pytest.approx(147.301051 + 0.477321 + 9.7906) and str(banc.filed.date()) == "2025-08-14"
    assert built.issues("sec_facts").message.str.contains("no XBRL filing").sum() == 1
    (data / "sec" / BANC).write_bytes(served(f"sec/{BANC}")[:9000])
    with pytest.raises(InputError, match=f"{BANC}.*not whole"):
        built.table("sec_reports")
