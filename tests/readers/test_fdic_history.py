"""The FDIC's history of mergers, as a table and as BankFind's reply."""

import json

import pytest

from bankrisk_dagster.errors import InputError

DEAL = "target_fdic_cert buyer_fdic_cert date change_code"


def test_a_deal_is_one_row_and_other_events_are_none(parse):
    content = """
        CHANGECODE,EFFDATE,CERT,ACQ_CERT,OUT_CERT
        810,2020-05-31T00:00:00,2,2,1
        223,2020-06-01T00:00:00,,2,1
        810,2020-07-01T00:00:00,4,4,3
        712,2020-08-01T00:00:00,6,6,5
        240,2020-09-01T00:00:00,7,,7
        110,2020-10-01T00:00:00,8,,
        """
    deals = parse("structure/history.csv", content).rows("fdic_mergers", DEAL)
    assert deals == [(1, 2, "2020-06-01", 223), (3, 4, "2020-07-01", 810)]


def test_the_real_history(parse, validation_data):
    content = (validation_data / "recent/structure/fdic_history.csv").read_bytes()
    deals = parse("structure/history.csv", content).rows("fdic_mergers", DEAL)
    assert len(deals) == 158
    assert (5649, 4297, "2025-05-18", 223) in deals


def test_a_real_reply_has_names(parse, validation_data):
    content = (validation_data / "formats/structure/fdic_history_reply.json").read_bytes()
    deals = parse("structure/history.json", content).rows("fdic_mergers", "date target_name")
    assert deals == [("2023-03-10", "Silicon Valley Bank"), ("2023-03-12", "Signature Bank")]


def test_one_page_of_a_longer_reply_is_reported(parse):
    reply = {"meta": {"total": 12}, "data": [{"data": {"CHANGECODE": 110, "EFFDATE": "2020-01-02T00:00:00"}}]}
    assert "holds 1 of the 12 rows" in parse("structure/history.json", json.dumps(reply)).messages[0]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", "CHANGECODE,EFFDATE,CERT\n223,2020-01-02,1\n", "has no column out_cert"),
        ("a.csv", "CHANGECODE,EFFDATE,OUT_CERT,ACQ_CERT\n223,,1,2\n", "must be a date"),
        ("a.json", '{"message": "Too many requests"}', "not a reply of the FDIC's BankFind"),
        ("a.json", '{"data": [{"data": {"CERT": 1}}]}', "neither CHANGECODE"),
    ],
)
def test_a_history_that_lacks_something_is_refused(parse, name, content, cause):
    with pytest.raises(InputError, match=cause):
        parse(f"structure/{name}", content)
