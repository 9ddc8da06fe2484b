import pytest

from bankrisk_dagster.ingest.download import rate_files

CURVE = "/federal_reserve/data/yield-curve-tables/feds200628.csv"
STRESS_2021 = "/federal_reserve/supervisionreg/files/public_results_DFAST_2021.csv"


def test_rates_are_stored_as_served_and_finished_series_asked_for_once(fetch, server, data):
    outcome = fetch("rates", since="2018Q3")
    assert (outcome.problems, len(outcome.written)) == ([], 1 + 4 + 1)
    assert {file.read_bytes() for file in outcome.written} <= set(server.files.values())
    assert not server.asked("/fred/")
    server.requests.clear()
    again = fetch("rates", since="2018Q3")
    assert (again.written, len(again.skipped)) == ([], 6)
    assert len(server.requests) == 4
    assert all(server.asked(text) for text in ("feds200628", "csv/2021/", "csv/2020/", "PMMS_history"))


def test_swap_rates_are_fetched_once_and_only_for_filings_that_use_them(fetch, server):
    for _ in range(2):
        fetch("rates", since="2016Q3")
    assert len(server.asked("DSWP")) == 8


def test_fred_stands_in_for_freddie_mac(fetch, server, stored):
    server.spoil("PMMS", status=404)
    assert not fetch("rates").problems
    assert "MORTGAGE30US.csv" in stored("rates")


def test_a_stalling_fred_is_asked_once(fetch, server, monkeypatch):
    monkeypatch.setattr(rate_files, "_FRED_TIMEOUT", 0.05)
    server.spoil("/fred/", stall=True)
    problems = fetch("rates", since="2016Q1").problems
    assert any(problem.startswith("DSWP1.csv, DSWP2.csv") and "silent for 0.05 s" in problem for problem in problems)
    assert len(server.asked("/fred/")) == 1


def test_a_longer_curve_replaces_the_stored_one_and_a_shorter_does_not(fetch, server, data):
    fetch("rates")
    short = server.files[CURVE]
    long = server.files[CURVE] = short + b"2021-12-20,2.2,-2.0,-1.1,1.4,0.4,1.2,9.5\n"
    assert fetch("rates").written == [data / "rates" / "feds200628.csv"]
    server.files[CURVE] = short
    assert "the stored file was kept" in fetch("rates").problems[0]
    assert (data / "rates" / "feds200628.csv").read_bytes() == long


@pytest.mark.parametrize(
    ("asked", "body", "name"),
    [
        ("feds200628", b"The page, which you asked for, has moved\n", "feds200628.csv"),
        ("csv/2020/", b'Date,"3 Mo","1 Yr","10 Yr"\n12/17/2021,0.1,0.4,1.6\n', "2020-daily-treasury-rates.csv"),
        ("csv/2020/", b"", "2020-daily-treasury-rates.csv"),
    ],
)
def test_one_wrong_rates_file_leaves_the_others_done(fetch, server, stored, asked, body, name):
    server.spoil(asked, body=body)
    (problem,) = fetch("rates").problems
    assert problem.startswith(name)
    assert name not in stored("rates")
    assert len(stored("rates")) == 3


def test_another_series_in_place_of_the_one_asked_for_is_refused(fetch, server, stored):
    server.spoil("DSWP5", body=b"DATE,DSWP7\n2016-10-28,1.75\n")
    assert any(problem.startswith("DSWP5.csv") for problem in fetch("rates", since="2016Q1").problems)
    assert {"DSWP5.csv", "DSWP7.csv"} & set(stored("rates")) == {"DSWP7.csv"}


def test_a_new_year_may_have_no_yields_yet(fetch, server, clock):
    clock.now = "2022-01-01 09:00"
    server.spoil("csv/2022/", body=b"")
    outcome = fetch("rates")
    assert (outcome.problems, len(outcome.notes)) == ([], 1)


@pytest.mark.parametrize("reply", [{"status": 404}, {"body": b"<html>Page not found</html>"}])
def test_last_years_stress_tests_serve_until_this_years_replace_them(fetch, server, stored, reply):
    server.files[STRESS_2021] = server.stress_file(2021)
    server.spoil("DFAST_2021", times=1, **reply)
    assert not fetch("stress_tests").problems
    assert stored("stress_tests") == ["public_results_DFAST_2020.csv"]
    assert not fetch("stress_tests").problems
    assert stored("stress_tests") == ["public_results_DFAST_2021.csv"]


def test_a_newer_file_that_lacks_earlier_years_replaces_nothing(fetch, server, stored):
    fetch("stress_tests")
    header, _, *later = server.stress_file(2021).splitlines(keepends=True)
    server.files[STRESS_2021] = b"".join([header, *later])
    assert "the stored file was kept" in fetch("stress_tests").problems[0]
    assert stored("stress_tests") == ["public_results_DFAST_2020.csv"]


def test_no_stress_tests_at_all_is_a_problem(fetch, server):
    server.spoil("DFAST", status=404)
    assert "public_results_DFAST_YEAR.csv" in fetch("stress_tests").problems[0]


def test_scenarios_are_found_under_any_of_their_names_and_a_miss_is_a_note(fetch, server, stored):
    missed = fetch("scenarios")
    assert not missed.problems and "stress-tests-capital-planning" in missed.notes[0]
    names = [
        "2021-Table_2A_Historic_Domestic.csv",
        "2021-Table_4A_Supervisory_Severely_Adverse_Domestic.csv",
        "2021_Final_Supervisory_Baseline_Domestic.csv",
    ]
    for name in names:
        server.files[STRESS_2021.replace("public_results_DFAST_2021.csv", name)] = (
            b"Date,Unemployment rate\n2021 Q1,6\n"
        )
    assert not fetch("scenarios").notes and stored("scenarios") == names
