"""What is fetched can be read, and what the publishers really serve is accepted."""

import gzip
from datetime import date

import pytest

from bankrisk_dagster.ingest.download import SOURCES


def test_a_fetched_folder_fills_the_raw_tables(fetch, data, project, yahoo):
    (data / "firms.csv").write_text("ticker,rssd_id,name\nAAA,200,A Corp\n")
    yahoo.histories["AAA"].loc["2021-11-15", "Stock Splits"] = 2
    assert [fetch(name).problems for name in SOURCES] == [[]] * len(SOURCES)
    built = project(data)
    expected = {
        "filers": 2 * 4 * 5,
        "filing_cells": 2 * 4 * 5 * 2,
        "holder_maps": 14,
        "ownership": 1,
        "transformations": 1,
        "fdic_financials": 4 * 15,
        "bank_failures": 1,
        "rates": 2 * 2 * 3 + 1,
        "sec_tickers": 6,
        "sec_facts": 6,
        "fdic_mergers": 1,
        "fed_curve_parameters": 2,
        "prices": 4 * 36,
    }
    counts = built.query("SELECT " + ", ".join(f"(SELECT count(*) FROM {name}) AS {name}" for name in expected))
    assert counts.iloc[0].to_dict() == expected
    assert built.issues("prices")["message"].str.startswith("not UTF-8").tolist() == [True] * 4  # the Y-9C files
    assert built.query("SELECT DISTINCT total_assets FROM fdic_financials")["total_assets"].tolist() == [9]
    first_day = built.query("FROM prices WHERE ticker = 'AAA' AND date = ?", date(2021, 11, 1)).iloc[0]
    close = yahoo.histories["AAA"]["Close"].iloc[0]
    assert (first_day["price"], first_day["traded_price"]) == pytest.approx((close, 2 * close))
    assert first_day["return_basis"] == "total"


def test_real_files_pass_the_checks_on_a_download(fetch, server, validation_data, clock, stored):
    def real(name):
        return (validation_data / "us" / name).read_bytes()

    server.call = {"20200331": real("call/FFIEC CDR Call Bulk All Schedules 03312020.zip")}
    server.spoil("bhcf2003.csv", body=real("y9c/bhcf2003.csv"))
    server.spoil("DFAST", body=real("stress_tests/public_results_DFAST_2026.csv"))
    mergers = gzip.decompress(real("structure/CSV_TRANSFORMATIONS.CSV.gz"))
    server.spoil("ReturnTransformation", body=server.zipped({"CSV_TRANSFORMATIONS.CSV": mergers}))
    server.spoil("PMMS", status=404)
    server.spoil("MORTGAGE30US", body=real("rates/MORTGAGE30US.csv"))
    clock.now = "2020-06-01 12:00"
    for name in ("call", "y9c", "structure", "rates", "stress_tests"):
        outcome = fetch(name, since="2020Q1", min_filers=100)
        assert (outcome.problems, outcome.notes, len(outcome.written)) == ([], [], len(stored(name)))


@pytest.mark.parametrize(("year", "notes"), [(2024, []), (2025, ["2025Q4: the file has only 4 filers"])])
def test_a_real_early_y9c_is_told_from_a_full_one(fetch, server, validation_data, clock, year, notes):
    server.spoil("/nic/", body=(validation_data / f"formats/y9c/BHCF{year}1231.ZIP").read_bytes())
    clock.now = f"{year + 1}-02-20 12:00"
    outcome = fetch("y9c", since=f"{year}Q4", min_filers=100)
    assert [note.partition(" (")[0] for note in outcome.notes] == notes
    assert (outcome.problems, len(outcome.written)) == ([], 1 - len(notes))
