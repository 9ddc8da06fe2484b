import pandas as pd
import pytest

from bankrisk_dagster import __version__

NIC_NEWEST = "/nic/ReturnBHCFZipFiles?zipfilename=BHCF20210930.ZIP"
REFUSALS = pytest.mark.parametrize(
    "refusal",
    [{"status": 403}, {"body": b"<html>Solve this CAPTCHA</html>"}, {"body": b"PK", "cut": True}, {"status": 429}],
    ids=["403", "captcha", "cut", "429"],
)


def test_each_quarter_comes_from_one_publisher(fetch, server, stored, data):
    assert not fetch("y9c").problems
    assert stored("y9c") == ["BHCF20210630.ZIP", "BHCF20210930.ZIP", "bhcf2012.csv", "bhcf2103.csv"]
    assert (data / "y9c" / "bhcf2103.csv").read_bytes() == server.files["/chicago_fed/bhcf2103.csv"]
    again = fetch("y9c")
    assert (again.written, len(again.skipped), len(server.asked("/chicago_fed/"))) == ([], 4, 2)


@pytest.mark.parametrize("reply", [{"status": 404}, {"body": b"Sorry, this page has moved,\nsee our home page\n"}])
def test_nic_stands_in_for_the_chicago_fed_for_good(fetch, server, stored, reply):
    server.spoil("bhcf2103", times=1, **reply)
    assert not fetch("y9c", since="2021Q1").problems
    assert not fetch("y9c", since="2021Q1").written
    assert stored("y9c") == ["BHCF20210331.ZIP", "BHCF20210630.ZIP", "BHCF20210930.ZIP"]


def test_both_causes_are_given_when_both_publishers_fail(fetch, server):
    server.spoil("bhcf2103", status=404)
    server.spoil("BHCF20210331", status=403)
    (problem,) = fetch("y9c").problems
    assert "HTTP 404" in problem
    assert "HTTP 403" in problem
    assert f"{server.url}/chicago_fed/bhcf2103.csv" in problem


def test_quarters_under_the_users_own_names_are_not_stored_twice(fetch, server, data):
    (data / "y9c").mkdir()
    for name in ("bhcf2012.txt.gz", "BHCF20210331.ZIP", "BHCF20210630 (1).zip", "BHCF20210930.txt"):
        (data / "y9c" / name).write_bytes(b"mine")
    outcome = fetch("y9c")
    assert (outcome.written, len(outcome.skipped), server.requests) == ([], 4, [])


@REFUSALS
def test_nic_is_asked_once_and_the_user_told_what_to_save(fetch, server, stored, data, refusal):
    server.spoil("/nic/", **refusal)
    (problem,) = fetch("y9c").problems
    assert len(server.asked("/nic/")) == 1
    assert server.agents == {f"bankrisk/{__version__}"}
    assert stored("y9c") == ["bhcf2012.csv", "bhcf2103.csv"]
    for name in ("BHCF20210630.ZIP", "BHCF20210930.ZIP"):
        assert f"Save {server.url}/nic/ReturnBHCFZipFiles?zipfilename={name} as {data / 'y9c' / name}" in problem


@pytest.mark.parametrize("source", ["y9c", "structure"])
def test_a_refusal_is_no_failure_once_the_files_are_there(fetch, server, source):
    fetch(source)
    server.spoil("/nic/", status=403)
    outcome = fetch(source)
    assert not outcome.problems
    assert "not refreshed" in outcome.notes[0]


def test_an_early_file_with_few_filers_is_not_stored(fetch, server, stored):
    server.files[NIC_NEWEST] = server.y9c_zip("20210930", filers=2)
    outcome = fetch("y9c", since="2021Q3")
    assert (outcome.problems, stored("y9c")) == ([], [])
    assert "only 2 filers" in outcome.notes[0]


def test_an_early_file_saved_by_hand_is_completed_and_never_comes_back(fetch, server, data):
    (data / "y9c").mkdir()
    file, full = data / "y9c" / "bhcf20210930.zip", server.files[NIC_NEWEST]
    file.write_bytes(server.y9c_zip("20210930", filers=1))
    assert fetch("y9c", since="2021Q3").written == [file]
    server.files[NIC_NEWEST] = server.y9c_zip("20210930", filers=3)
    assert "the stored file was kept" in fetch("y9c", since="2021Q3").problems[0]
    assert file.read_bytes() == full


def test_a_file_for_another_quarter_is_refused(fetch, server, stored):
    server.files[NIC_NEWEST] = server.y9c_zip("20210630")
    assert "2021-09-30" in fetch("y9c", since="2021Q3").problems[0]
    assert stored("y9c") == []


def test_structure_keeps_a_holder_map_of_open_banks_for_each_quarter(fetch, stored, data, clock):
    assert not fetch("structure").problems
    assert not fetch("structure").written
    clock.now = "2022-01-03 12:00"
    fetch("structure")
    maps = ["institutions_2021Q4.csv", "institutions_2022Q1.csv"]
    assert stored("structure") == ["CSV_RELATIONSHIPS.ZIP", "CSV_TRANSFORMATIONS.ZIP", "fdic_history.csv", *maps]
    holders = pd.read_csv(data / "structure" / maps[0])
    assert list(holders) == ["CERT", "FED_RSSD", "NAME", "RSSDHCR", "NAMEHCR", "RUNDATE"]
    assert holders["CERT"].tolist() == list(range(10, 24))


@REFUSALS
def test_holders_and_mergers_come_even_when_nic_refuses(fetch, server, stored, refusal):
    server.spoil("/nic/", **refusal)
    (problem,) = fetch("structure").problems
    assert (stored("structure"), len(server.asked("/nic/"))) == (["fdic_history.csv", "institutions_2021Q4.csv"], 1)
    assert "ReturnRelationshipsZipFileCSV" in problem
    assert "ReturnTransformationZipFileCSV" in problem


def test_of_many_refused_quarters_only_the_newest_is_spelled_out(fetch, server, clock):
    clock.now = "2026-12-20 12:00"
    server.spoil("/nic/", status=403)
    (problem,) = fetch("y9c").problems
    assert problem.startswith("2026Q3, ") and problem.count("Save ") == 1
    assert "BHCF20260930.ZIP" in problem and "21 more" in problem
