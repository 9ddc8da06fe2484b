"""What holds for every download: retries, limits, and no half-written files."""

import errno
import os

import pytest
from pydantic import ValidationError

from bankrisk_dagster.ingest.download import SOURCES
from bankrisk_dagster.ingest.listing import list_files
from bankrisk_dagster.settings.fetch import FetchSettings

WEB_SOURCES = [name for name in SOURCES if name not in ("firms", "prices")]


@pytest.mark.parametrize(
    ("reply", "waits"),
    [
        ({"status": 429}, [10, 20, 40]),
        ({"status": 429, "headers": {"Retry-After": "25"}}, [25, 25, 40]),
        ({"status": 429, "headers": {"Retry-After": "soon"}}, [10, 20, 40]),
        ({"status": 503}, [10, 20, 40]),
        ({"body": b'{"meta": ', "cut": True}, [10, 20, 40]),
    ],
)
def test_passing_failures_are_retried_with_backoff(fetch, server, clock, reply, waits):
    server.spoil("/fdic/", times=3, **reply)
    outcome = fetch("fdic")
    assert (outcome.problems, len(outcome.written), clock.waits[:3]) == ([], 5, waits)


@pytest.mark.parametrize("wait", ["86400", "Fri, 01 Jan 2100 00:00:00 GMT"])
def test_a_server_that_asks_for_a_long_wait_is_left_alone(fetch, server, clock, wait):
    server.spoil("/fdic/", status=429, headers={"Retry-After": wait})
    assert "asks to wait" in fetch("fdic").problems[0]
    assert (len(server.requests), clock.waits) == (1, [])


def test_a_dead_service_is_given_up_with_one_short_message(fetch, server):
    server.spoil("/fdic/", status=500)
    (problem,) = fetch("fdic", fdic_since="1998Q1", retries=1).problems
    assert len(server.requests) == 3 * 2
    assert "and 91 more: the server failed (HTTP 500)" in problem


def test_one_broken_file_does_not_cost_the_rest(fetch, server):
    server.spoil("20210930", status=500)
    outcome = fetch("fdic")
    assert (len(outcome.problems), len(outcome.written)) == (1, 4)


def test_a_silent_server_times_out(fetch, server):
    server.spoil("DFAST", stall=True)
    assert "silent for 0.05 s" in fetch("stress_tests", timeout_seconds=0.05, retries=0).problems[0]


def test_an_oversized_reply_is_refused(fetch, stored):
    assert "fetch.max_download_mb" in fetch("stress_tests", max_download_mb=0.0001).problems[0]
    assert stored("stress_tests") == []


def test_a_redirect_loop_ends(fetch, server):
    server.spoil("/federal_reserve/", status=302, headers={"Location": "/federal_reserve/again"})
    assert "redirects" in fetch("stress_tests").problems[0]


@pytest.mark.parametrize("source", WEB_SOURCES)
@pytest.mark.parametrize(
    "reply",
    [
        {"status": 403},
        {"status": 429},
        {"body": b"<html>Oops</html>"},
        {"body": b"PK\3\4", "cut": True},
        {"body": b"\0"},
    ],
    ids=["403", "429", "html", "cut", "junk"],
)
def test_a_failing_source_stores_nothing_and_says_what_to_do(fetch, server, stored, data, source, reply):
    server.spoil("/", **reply)
    outcome = fetch(source, retries=1)
    assert (outcome.written, stored(source)) == ([], [])
    assert outcome.problems
    assert all(str(data / source) in problem for problem in outcome.problems)


def test_a_full_disk_leaves_the_old_file_and_a_run_never_sees_the_new(fetch, server, data, stored, monkeypatch):
    (file,) = fetch("call", since="2021Q3").written
    old, server.call["20210930"] = server.call["20210930"], server.call_zip("20210930", assets=9500)
    seen = []

    def fill_up(_):
        seen.append(list_files(data))
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fill_up)
    assert "No space left" in fetch("call", since="2021Q3").problems[0]
    assert (seen, stored("call"), file.read_bytes()) == ([[file]], [file.name], old)


def test_what_a_killed_fetch_left_is_cleared_but_not_a_running_ones(fetch, data, stored):
    for name in (".fetch-killed", ".fetch-running"):
        (data / "stress_tests" / name).mkdir(parents=True)
    os.utime(data / "stress_tests" / ".fetch-killed", (0, 0))
    fetch("stress_tests")
    assert stored("stress_tests") == [".fetch-running", "public_results_DFAST_2020.csv"]


@pytest.mark.parametrize("address", ["http://me:secret@127.0.0.1/fdic", "http://127.0.0.1/fdic?api_key=1", "fdic"])
def test_an_address_setting_cannot_hold_a_key(address):
    with pytest.raises(ValidationError):
        FetchSettings(fdic_url=address)


def test_these_tests_cannot_use_an_address_they_were_not_given(fetch, server):
    with pytest.raises(pytest.fail.Exception, match="a test asked for"):
        fetch("fdic", fdic_url=f"http://localhost:{server.server_port}/fdic")
    assert not server.requests
