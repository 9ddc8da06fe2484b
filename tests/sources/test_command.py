import argparse
import json

import httpx
import pytest

from bankrisk_dagster.commands import fetch as command
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.ingest.download import SOURCES
from bankrisk_dagster.locations import REFERENCE_DIR, Locations


@pytest.fixture
def parser():
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    return parser


@pytest.fixture
def run(parser, local_settings, data, tmp_path):
    config = tmp_path / "settings.toml"
    config.write_text(
        "[fetch]\n" + "".join(f"{name} = {json.dumps(value)}\n" for name, value in local_settings.items())
    )
    return lambda *words, data=data: command.run(parser.parse_args(words), Locations.resolve(data, config=config))


@pytest.fixture
def own_firms(data):
    (data / "firms.csv").write_text("ticker,rssd_id,name\nAAA,200,A Corp\n")


def test_a_failed_source_fails_the_command_after_the_others_are_done(run, own_firms, server, stored, capsys):
    server.spoil("/cdr/", status=403)
    assert run() == 1
    # The server has no scenarios, which is only a note.
    assert [name for name in SOURCES if name != "firms" and not stored(name)] == ["call", "scenarios"]
    printed = capsys.readouterr()
    assert "feds200628.csv: saved" in printed.out
    assert "call is incomplete" in printed.err
    assert "DownloadBulkData.aspx" in printed.err


def test_since_and_only_narrow_the_fetch(run, tmp_path):
    folder = tmp_path / "new" / "folder"
    assert run("--since", "2021q3", "--only", "y9c,firms", data=folder) == 0
    assert {file.name for file in folder.rglob("*")} == {"firms.csv", "y9c", "BHCF20210930.ZIP"}
    assert (folder / "firms.csv").read_bytes() == (REFERENCE_DIR / "firms.csv").read_bytes()


def test_the_users_firm_list_is_kept_whatever_its_format(run, data):
    (data / "Firms.xlsx").write_bytes(b"mine")
    assert run("--only", "firms") == 0
    assert [file.name for file in data.iterdir()] == ["Firms.xlsx"]


@pytest.mark.parametrize(
    ("words", "message"), [(["--since", "2019"], "such as 2019Q1"), (["--only", "rates", "y9"], "y9: no such source")]
)
def test_a_mistyped_option_stops_before_any_request(run, server, words, message):
    with pytest.raises(BankriskError, match=message):
        run(*words)
    assert not server.requests


def test_a_data_folder_must_be_named(run):
    with pytest.raises(BankriskError, match="--data DIR or BANKRISK_DATA"):
        run(data=None)


def test_real_data_never_joins_fictional(run, data):
    (data / "FICTIONAL.txt").touch()
    with pytest.raises(BankriskError, match="fictional"):
        run()
    assert [file.name for file in data.iterdir()] == ["FICTIONAL.txt"]


def test_help_names_every_source(parser):
    assert ", ".join(SOURCES) in " ".join(parser.format_help().split())


def test_the_sec_is_skipped_without_a_contact_and_takes_one_as_an_option(run, own_firms, server, monkeypatch, capsys):
    monkeypatch.setenv("BANKRISK_SEC_CONTACT", "")
    assert run() == 0
    assert "sec was skipped" in capsys.readouterr().err
    with pytest.raises(BankriskError, match="--sec-contact"):
        run("--only", "sec")
    assert run("--only", "sec", "--sec-contact", "B Tester b@example.org") == 0
    assert server.sec_agents == {"B Tester b@example.org"} and not any("@" in agent for agent in server.agents)


def test_the_check_gives_a_line_for_each_service_and_stores_nothing(run, server, data, capsys):
    assert run("--check", data=None) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines] == ["ok"] * 13
    assert len(server.requests) == 13  # the FFIEC's form takes two, and Yahoo has a stand-in
    server.spoil("/nic/", status=403)
    assert run("--check") == 0
    server.spoil("/treasury/", body=b"<html>Moved</html>")
    server.spoil("/chicago_fed/", body=b"a,b\n1,2\n")
    capsys.readouterr()
    assert run("--check") == 1
    failed = [line[:37].split(maxsplit=1) for line in capsys.readouterr().out.splitlines() if line[:2] != "ok"]
    assert [(verdict, service.strip()) for verdict, service in failed] == [
        ("FAILED", "Chicago Fed"),
        ("down", "NIC"),
        ("FAILED", "Treasury"),
    ]
    assert list(data.iterdir()) == []


def test_the_check_waits_longer_for_the_treasury_and_sends_fred_the_librarys_agent(run, monkeypatch):
    asked, send = {}, httpx.Client.send

    def record(client, request, **options):
        asked[request.url.path.split("/")[1]] = (request.extensions["timeout"]["read"], request.headers["User-Agent"])
        return send(client, request, **options)

    monkeypatch.setattr(httpx.Client, "send", record)
    assert run("--check", "--only", "rates", data=None) == 0
    assert asked["treasury"][0] >= 2 * 20 > asked["freddie_mac"][0]
    assert asked["fred"][1] == f"python-httpx/{httpx.__version__}"
