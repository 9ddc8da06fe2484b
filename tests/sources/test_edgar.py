import json

import pytest


@pytest.fixture(autouse=True)
def firms(data):
    (data / "firms.csv").write_text("ticker,rssd_id,name\nAAA,200,A Corp\n")


def ciks(data, folder):
    return [int(file.stem[3:]) for file in sorted((data / "sec" / folder).glob("*.json"))]


def test_banks_are_found_by_name_or_deposits_and_get_facts_and_prices(fetch, data, stored, server, clock):
    assert not fetch("sec").problems
    assert (ciks(data, "submissions"), ciks(data, "companyfacts")) == ([1, 2, 3, 5], [1, 2, 5])
    assert list(json.loads((data / "sec/companyfacts/CIK0000000002.json").read_text())["facts"]["us-gaap"]) == [
        "Assets"
    ]
    assert server.sec_agents == {"A Tester tester@example.org"}
    assert len(clock.waits) == len(server.requests) - 1 and min(clock.waits) > 0.1  # under ten requests a second
    assert not fetch("prices").problems
    assert stored("prices") == ["AAA.csv", "CCC.csv", "EEE.csv", "^GSPC.csv"]


@pytest.mark.parametrize(("most", "tickers"), [(0, ["AAA.csv"]), (1, ["AAA.csv", "CCC.csv"])])
def test_a_setting_asks_for_fewer_banks(fetch, data, stored, most, tickers):
    fetch("sec", max_firms=most)
    assert len(ciks(data, "companyfacts")) == 1 + most
    fetch("sec")
    fetch("prices", max_firms=most)
    assert stored("prices") == [*tickers, "^GSPC.csv"]


def test_facts_are_asked_for_again_only_when_a_report_is_due(fetch, server, clock):
    fetch("sec")
    server.requests.clear()
    fetch("sec")
    assert not server.asked("CIK")
    clock.now = "2022-02-01 12:00"
    fetch("sec")
    assert (len(server.asked("companyfacts")), server.asked("submissions")) == (3, [])


def test_without_a_contact_the_sec_is_not_asked_and_the_user_is_told_how(fetch, server, monkeypatch):
    monkeypatch.delenv("BANKRISK_SEC_CONTACT")
    outcome = fetch("sec")
    assert '--sec-contact "NAME EMAIL"' in outcome.not_tried and "BANKRISK_SEC_CONTACT" in outcome.not_tried
    assert (server.requests, outcome.problems) == ([], [])


@pytest.mark.parametrize("contact", ["tester@example.org", "A Tester", "A https://example.org a@example.org"])
def test_a_contact_that_the_sec_would_refuse_is_never_sent(fetch, server, monkeypatch, contact):
    monkeypatch.setenv("BANKRISK_SEC_CONTACT", contact)
    assert "a name, a space and an email" in fetch("sec").problems[0]
    assert server.requests == []


def test_a_block_ends_all_requests_to_both_hosts(fetch, server):
    server.spoil("submissions", status=403)
    (problem,) = fetch("sec").problems
    assert "wait ten minutes" in problem and len(server.asked("CIK")) == 1


@pytest.mark.parametrize("body", [b"<html>Busy</html>", b'{"cik": 9, "facts": {"us-gaap": 1}}', b'{"cik": 2'])
def test_a_wrong_reply_costs_one_bank(fetch, server, data, body):
    server.spoil("companyfacts/CIK0000000002", body=body)
    (problem,) = fetch("sec").problems
    assert problem.startswith("CCC: ") and ciks(data, "companyfacts") == [1, 5]
