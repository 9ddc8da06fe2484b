import ast
import json
import sys
from importlib.machinery import PathFinder
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

HEADER = "ticker,rssd_id,name,valid_from,valid_to,market_index\n"


@pytest.fixture(autouse=True)
def firms(data):
    (data / "firms.csv").write_text(HEADER + "AAA,200,A Corp,,,\nBBB,201,B Corp,,,\n")
    return data / "firms.csv"


def history(data, ticker):
    return pd.read_csv(data / "prices" / f"{ticker}.csv", index_col="Date")


def test_firms_and_indices_get_unadjusted_prices_with_their_actions(fetch, yahoo, data, firms, stored):
    firms.write_text(HEADER + "AAA,200,A Corp,,,^N225\n")
    yahoo.histories["^N225"] = yahoo.invent(zone="Asia/Tokyo")
    yahoo.histories["AAA"].loc["2021-11-15", ["Dividends", "Stock Splits"]] = 0.25, 2
    assert not fetch("prices").problems
    assert stored("prices") == ["AAA.csv", "^GSPC.csv", "^N225.csv"]
    prices = history(data, "AAA")
    assert list(prices) == ["Open", "High", "Low", "Close", "Adj Close", "Volume", "Dividends", "Stock Splits"]
    assert prices.to_numpy() == pytest.approx(yahoo.histories["AAA"].to_numpy(), rel=1e-10)
    assert history(data, "^N225").index[0] == "2021-11-01"
    assert {options["start"] for _, options in yahoo.calls} == {"2000-01-01"}


@pytest.mark.parametrize(("now", "last"), [("2021-12-20 15:59", "2021-12-17"), ("2021-12-20 16:30", "2021-12-20")])
def test_an_unfinished_day_is_not_stored(fetch, clock, data, now, last):
    clock.now = now
    fetch("prices")
    assert history(data, "AAA").index[-1] == last


def test_rounding_noise_changes_nothing_but_a_split_rewrites_the_past(fetch, yahoo, data):
    fetch("prices")
    before = history(data, "BBB")["Close"]
    yahoo.histories["AAA"]["Adj Close"] *= 1 + 2e-7
    yahoo.histories["BBB"][["Close", "Adj Close"]] /= 2
    assert [file.name for file in fetch("prices").written] == ["BBB.csv"]
    assert history(data, "BBB")["Close"].tolist() == pytest.approx((before / 2).tolist())


@pytest.mark.parametrize("rows", [slice(5, None), slice(-1), slice(None, None, 5)], ids=["late", "early", "gaps"])
def test_a_shorter_history_does_not_replace_a_longer(fetch, yahoo, data, rows):
    fetch("prices")
    before = history(data, "AAA")
    yahoo.histories["AAA"] = yahoo.histories["AAA"].iloc[rows] / 2  # readjusted, so it is fetched whole
    (problem,) = fetch("prices").problems
    assert "the stored file was kept" in problem
    assert history(data, "AAA").equals(before)


def test_a_later_since_does_not_shorten_a_history(fetch, yahoo):
    fetch("prices")
    yahoo.histories["BBB"] /= 2
    outcome = fetch("prices", since="2030Q1", price_history_years=1)
    assert (outcome.problems, yahoo.calls[-1][1]["start"]) == ([], "2021-11-01")


def test_a_daily_update_asks_only_for_new_days_unless_the_past_was_readjusted(fetch, yahoo, clock, data):
    clock.now = "2021-12-16 18:00"
    fetch("prices")
    clock.now, yahoo.calls = "2021-12-20 18:00", []
    yahoo.histories["BBB"].loc["2021-12-17", "Dividends"] = 0.5
    yahoo.histories["BBB"].loc[:"2021-12-16", "Adj Close"] *= 0.99
    assert len(fetch("prices").written) == 3
    asked = [(ticker, options["start"]) for ticker, options in yahoo.calls]
    assert asked == [("^GSPC", "2021-12-10"), ("AAA", "2021-12-10"), ("BBB", "2021-12-10"), ("BBB", "2000-01-01")]
    for ticker in ("AAA", "BBB"):
        assert history(data, ticker).to_numpy() == pytest.approx(yahoo.histories[ticker].to_numpy(), rel=1e-10)


def test_an_earlier_since_lengthens_a_history(fetch, yahoo, data):
    yahoo.histories["AAA"] = yahoo.invent(first="2017-06-01")
    fetch("prices", price_history_years=1)
    assert history(data, "AAA").index[0] == "2019-01-01"
    fetch("prices")
    assert history(data, "AAA").index[0] == "2017-06-01"


def test_an_unknown_ticker_is_a_problem_unless_the_ticker_has_ended(fetch, firms, stored, yahoo):
    ended = "OLD,1,Old,,2020-01-31,\nBBB,4,B Corp,,2021-12-01,\n"
    firms.write_text(HEADER + ended + "TYPO,2,Typo,,2019-12-31,\nTYPO,3,Typo,2020-01-01,,\nAAA,200,A Corp,,,\n")
    outcome = fetch("prices")
    assert [message.split(":")[0] for message in outcome.problems + outcome.notes] == ["TYPO", "OLD"]
    assert stored("prices") == ["AAA.csv", "BBB.csv", "^GSPC.csv"]
    fetch("prices")
    assert [ticker for ticker, _ in yahoo.calls].count("BBB") == 1


def test_a_rate_limit_is_waited_out(fetch, yahoo, clock):
    yahoo.errors = [yahoo.exceptions.YFRateLimitError()] * 2
    outcome = fetch("prices")
    assert (outcome.problems, len(outcome.written), clock.waits[:2]) == ([], 3, [10, 20])


def test_any_other_error_of_yfinance_costs_one_ticker(fetch, yahoo):
    yahoo.errors = [KeyError("chart")]
    outcome = fetch("prices", retries=0)
    assert outcome.problems[0].startswith("^GSPC: Yahoo failed or is out of reach (KeyError)")
    assert len(outcome.written) == 2


def test_the_users_own_price_files_are_left_alone(fetch, data, stored):
    (data / "prices").mkdir()
    own = "Date,Close\n2021-12-01,10\n"
    for name in ("AAA.csv", "bbb.txt"):
        (data / "prices" / name).write_text(own)
    outcome = fetch("prices")
    assert stored("prices") == ["AAA.csv", "^GSPC.csv", "bbb.txt"]
    assert (data / "prices" / "AAA.csv").read_text() == own
    assert outcome.notes[0].startswith("AAA.csv, bbb.txt: your own file")


def test_a_ticker_cannot_name_a_path(fetch, yahoo, firms, data):
    firms.write_text(HEADER + "A/../../AAA,200,A Corp,,,\n")
    yahoo.histories["../AAA"] = yahoo.invent()
    assert "not a Yahoo symbol" in fetch("prices").problems[0]
    assert not (data / "AAA.csv").exists()


def test_without_yfinance_the_user_is_told_what_to_install(fetch, monkeypatch):
    monkeypatch.setitem(sys.modules, "yfinance", None)
    assert "pip install yfinance" in fetch("prices").problems[0]


def test_the_installed_yfinance_takes_what_the_stand_in_was_given(fetch, yahoo):
    """Reads its source, and never runs it."""
    spec = PathFinder.find_spec("yfinance")
    if spec is None:
        pytest.skip("yfinance is not installed")
    package = Path(spec.origin).parent
    nodes = ast.walk(ast.parse((package / "scrapers" / "history.py").read_text("utf-8")))
    method = next(node for node in nodes if isinstance(node, ast.FunctionDef) and node.name == "history")
    fetch("prices")
    assert set(yahoo.calls[0][1]) <= {argument.arg for argument in method.args.args}
    assert "class YFRateLimitError" in (package / "exceptions.py").read_text("utf-8")


NOT_FOUND = {"chart": {"result": None, "error": {"code": "Not Found", "description": "No data found"}}}


@pytest.mark.parametrize(
    ("status", "body", "cause", "waits"),
    [
        (503, "<html>Service Unavailable</html>", "Yahoo failed or is out of reach", [10]),
        (None, None, "Yahoo failed or is out of reach", [10]),
        (404, json.dumps(NOT_FOUND), "the ticker is unknown or delisted", []),
    ],
    ids=["outage", "cut connection", "delisted"],
)
def test_the_real_yfinance_tells_an_outage_from_a_delisting(
    fetch, firms, clock, monkeypatch, tmp_path, status, body, cause, waits
):
    """Its one function that sends requests is replaced, so nothing leaves the machine."""
    monkeypatch.delitem(sys.modules, "yfinance")
    yfinance = pytest.importorskip("yfinance")
    for name in [name for name in sys.modules if name.startswith("yfinance")]:
        monkeypatch.setitem(sys.modules, name, sys.modules.pop(name))  # forgotten after the test
    yfinance.set_tz_cache_location(str(tmp_path))

    def reply(self, url, *arguments, **options):
        if status is None:
            raise ConnectionError("the connection was cut")
        return SimpleNamespace(
            status_code=status, text=body, url=url, json=lambda: json.loads(body), raise_for_status=lambda: None
        )

    monkeypatch.setattr(yfinance.data.YfData, "_make_request", reply)
    firms.write_text(HEADER + "AAA,200,A Corp,,,\n")
    (problem,) = fetch("prices", retries=1, indices=[]).problems
    assert cause in problem and clock.waits == waits
    assert yfinance.config.debug.hide_exceptions


def test_the_firm_list_is_read_as_a_run_reads_it(fetch, firms, stored):
    firms.write_text("Symbol;RSSD\nbbb;201\n", encoding="utf-16")
    assert not fetch("prices").problems
    assert stored("prices") == ["BBB.csv", "^GSPC.csv"]
    firms.write_text("ticker,rssd_id\nAAA,two hundred\n")
    assert "firms.csv, line 2" in fetch("prices").problems[0]


def test_prices_alone_start_from_the_starter_list(fetch, firms, yahoo, stored):
    firms.unlink()
    yahoo.histories["JPM"] = yahoo.invent()
    assert firms in fetch("prices").written
    assert stored("prices") == ["JPM.csv", "^GSPC.csv"]
