import json
import logging

import pandas as pd
import pytest

KEY = "s3cret+key/of-mine"


@pytest.mark.parametrize(("page_size", "pages"), [(4, 4), (5, 3), (10_000, 1)])
def test_pages_add_up_to_every_bank(fetch, server, data, page_size, pages):
    assert not fetch("fdic", fdic_page_size=page_size).problems
    totals = pd.read_csv(data / "fdic" / "financials_20210630.csv")
    assert {"NONIX", "NTLNLS", "LNRENROT", "RBCT1CER", "STALP"} < set(totals)
    assert " ".join(totals).startswith(
        "CERT REPDTE RSSDID RSSDHCR NAMEHCR ASSET EQ LNLSGR NCLNLS "
        "NAME NETINC ORE P3ASSET LNATRES DEP COREDEP BRO LNRECONS ESTINS "
        "RBCT1J P9GTY P9GTYGNM NAGTY NAGTYGNM P3GTY P3GTYGNM"
    )
    assert totals["CERT"].tolist() == list(range(10, 25))
    assert totals["RSSDHCR"].isna().tolist() == [True] + [False] * 14
    assert len(server.asked("20210630")) == pages


def test_totals_without_tier1_capital_are_fetched_again_however_old(fetch, data):
    fetch("fdic")
    file = data / "fdic" / "financials_20201231.csv"
    pd.read_csv(file).loc[:, :"ESTINS"].to_csv(file, index=False)
    assert fetch("fdic", refresh_quarters=0).written == [file]
    assert "RBCT1J" in pd.read_csv(file)


def test_totals_go_further_back_than_filings(fetch, stored):
    fetch("fdic", since="2021Q3", fdic_since="2021Q2")
    assert stored("fdic") == ["failures.csv", "financials_20210630.csv", "financials_20210930.csv"]


def test_assisted_banks_are_not_failures(fetch, data):
    fetch("fdic")
    assert (data / "fdic" / "failures.csv").read_text() == "CERT,NAME,FAILDATE\n7,FALLEN BANK,5/21/2010\n"


def test_a_dropped_field_is_a_problem_and_not_a_blank_column(fetch, server, stored):
    for row in server.tables["financials"]:
        del row["NCLNLS"]
    (problem,) = fetch("fdic").problems
    assert "lacks NCLNLS" in problem
    assert stored("fdic") == ["failures.csv"]


@pytest.mark.parametrize(
    "page",
    [
        {"meta": {"total": 15}, "data": []},
        {"meta": {"total": 15}, "data": [{"data": {"CERT": 20}}] * 5},
        {"meta": {"total": 16}, "data": [{"data": {"CERT": 20 + n}} for n in range(6)]},
    ],
    ids=["lost", "repeated", "total changed"],
)
def test_pages_that_do_not_add_up_are_not_stored(fetch, server, stored, page):
    server.spoil("offset=10", times=1, body=json.dumps(page).encode())
    (problem,) = fetch("fdic", fdic_page_size=10).problems
    assert problem.startswith("2021Q3: the pages do not add up")
    assert "financials_20210930.csv" not in stored("fdic")


@pytest.mark.parametrize("body", [b"<html>Gateway</html>", b"[]", b'{"meta": {}}', b"\xff\xfe\xfd"])
def test_other_replies_are_refused(fetch, server, stored, body):
    server.spoil("/fdic/", body=body)
    assert "not BankFind's JSON" in fetch("fdic").problems[0]
    assert stored("fdic") == []


def test_the_newest_quarter_may_be_late(fetch, server):
    server.tables["financials"] = [row for row in server.tables["financials"] if row["REPDTE"] != "20210930"]
    outcome = fetch("fdic")
    assert (outcome.problems, outcome.notes) == ([], ["2021Q3: the FDIC has no such rows"])


@pytest.mark.parametrize("reply", [None, {"status": 403}, {"status": 429}, {"status": 500}, {"cut": True}])
def test_the_key_follows_a_redirect_and_reaches_no_log(fetch, server, monkeypatch, caplog, progress, data, reply):
    monkeypatch.setenv("BANKRISK_FDIC_API_KEY", KEY)
    caplog.set_level(logging.DEBUG)
    if reply:
        server.spoil("/fdic/", body=KEY.encode(), **reply)
    outcome = fetch("fdic", fdic_url=f"{server.url}/old-fdic")
    assert bool(outcome.problems) == bool(reply)
    assert all("api_key=s3cret" in request for request in server.requests)
    assert "api_key=[key]" in caplog.text
    files = [file.read_text() for file in (data / "fdic").iterdir()]
    assert "s3cret" not in str([caplog.text, progress, outcome, files])


def test_the_key_goes_to_the_fdic_alone(fetch, server, monkeypatch):
    monkeypatch.setenv("BANKRISK_FDIC_API_KEY", KEY)
    assert not fetch("structure").problems
    assert server.asked("s3cret") == server.asked("/fdic/") != server.requests
