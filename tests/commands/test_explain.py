"""Each test reads only the printed text, redoes the measure from it, and compares with the stored value."""

import json
import re
import zipfile
from dataclasses import dataclass, field

import duckdb
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

from bankrisk_dagster import models
from bankrisk_dagster.locations import DEMO_DIR

LINE = re.compile(r"( +)(?:([+-]) (?:([\d.]+) × )?)?(\S+) = (\[.*?\]|\S+)((?: \S+)*)(?:  ([^(]+?))?(?:  \((.*)\))?")
IN_MILLIONS = {"millions": 1, "millions of shares": 1, "thousands": 1e-3, "shares": 1e-6}


@dataclass
class Node:
    name: str
    value: object = None
    unit: str = ""
    note: str = ""
    weight: float | None = None
    parts: list = field(default_factory=list)

    def walk(self):
        for part in self.parts:
            yield part
            yield from part.walk()

    def find(self, name):
        return next(node for node in self.walk() if node.name == name)

    def __getitem__(self, name):
        return self.find(name).value


def number(text):
    if text.startswith("["):
        return np.array(text.strip("[]").split(), dtype=float)
    try:
        return float(text.replace(",", ""))
    except ValueError:
        return text


def parse(text):
    head, body = text.split("Result and inputs\n")
    settings = {key: json.loads(value) for key, value in re.findall(r"^  (\w+\.\w+) = (.*)$", head, re.M)}
    stack = [Node("all")]
    for line in re.sub(r"\n +(?![ +-]* ?(?:[\d.]+ × )?\S+ = )(?=\S)", " ", body).splitlines():
        indent, sign, factor, name, value, unit, caption, note = LINE.fullmatch(line).groups()
        assert bool(caption) == bool(re.match(r"(BH|RC|RI)[A-Z]{2}\w{4}\b", name)), line
        del stack[len(indent) // 2 :]
        stack.append(Node(name, number(value), unit.strip(), note or "", sign and float(sign + (factor or "1"))))
        stack[-2].parts.append(stack[-1])
    for node in stack[0].walk():
        if terms := [part for part in node.parts if part.weight]:
            total = sum(part.weight * part.value * IN_MILLIONS[part.unit] for part in terms)
            assert total == approx(node.value * IN_MILLIONS[node.unit], rel=1e-6, abs=1e-6), node.name
    return stack[0], settings


@pytest.fixture(params=["demo", "real"])
def case(request, command):
    out = request.getfixturevalue(f"{request.param}_published")
    ticker = {"demo": "ATLANTIS", "real": "JPM"}[request.param]

    def explain(measure, column, *options, bank=ticker, day="2019-12-31", where=""):
        text = command("explain", bank, measure, "--date", day, "--out", out, *options)
        on = re.search(rf"{measure} on (\S+), status: ok", text)[1]
        key = (
            f"ticker = '{bank}' AND date"
            if "report_date" not in where
            else f"rssd_id = {re.search('RSSD (.*).', text)[1]} AND"
        )
        with duckdb.connect(out / "bankrisk.duckdb", read_only=True) as connection:
            rows = connection.execute(
                f"SELECT {column} FROM {measure} WHERE {key} {where} = '{on}' ORDER BY 1"
            ).fetchall()
        return *parse(text), [row[0] for row in rows] if len(rows) > 1 else rows[0][0]

    explain.data = DEMO_DIR if request.param == "demo" else request.getfixturevalue("real").data
    explain.insurer = {"demo": "METHUSELAH", "real": "MET"}[request.param]
    return explain


def closes(data, note, column):
    name, day = re.search(r"(prices/\S+), (\S+)", note).groups()
    prices = pd.read_csv(data / name, index_col=0)
    prices = prices[prices.index.str.match(r"\d")].rename(pd.Timestamp)
    return prices[column if column in prices else "Close"].astype(float).loc[:day]


@pytest.mark.parametrize("basis", ["y9c", "call_group"])
def test_liquidity_risk(case, basis):
    got, _, value = case(
        "liquidity_risk", "liquidity_risk", "--basis", basis, where=f"basis = '{basis}' AND report_date"
    )
    assert (got["unused_commitments"] + got["wholesale_funding"] - got["liquid_assets"]) / got[
        "total_assets"
    ] == approx(value)
    assert all(part.parts for part in got.find("liquidity_risk").parts)


def test_printed_cells_are_in_the_files_they_name(case):
    got, _, _ = case("csi", "csi", "--basis", "call_group", where="basis = 'call_group' AND report_date")
    cells = [node for node in got.walk() if "!" in node.note and re.fullmatch(r"RC\w{6}", node.name)]
    assert len(cells) >= 5
    for cell in cells:
        archive, member = cell.note.split("!")
        rows = [
            line.split("\t")
            for line in zipfile.ZipFile(case.data / archive).read(member).decode("latin-1").splitlines()
        ]
        column = [name.strip('"') for name in rows[0]].index(cell.name)
        assert f"{cell.value:.0f}" in {row[column] for row in rows[2:] if len(row) > column}


@pytest.mark.parametrize(("basis", "day"), [("y9c", "2019-12-31"), ("call_group", "2014-12-31")])
def test_csi(case, basis, day):
    got, _, value = case("csi", "csi", "--basis", basis, day=day, where=f"basis = '{basis}' AND report_date")
    cover = got["equity"] / got["total_assets"] / (got["bad_loans"] / got["gross_loans"])
    assert cover * got["reference_conditions"] / got["conditions"] == approx(value)
    assert cover / got["conditions_factor"] / got["creditworthiness_factor"] == approx(got["distressed_csi"])


def test_inflation_losses(case):
    got, _, value = case("inflation_losses", "delta_v_to_tier1", where="basis = 'call_group' AND report_date")
    total = 0
    for claim in got.find("delta_v").parts:
        side, curve = re.match(r"(\w+), on the (\w+) curve", claim.note).groups()
        payments = claim["payments"][1:]
        years, growth = np.arange(1, len(payments) + 1), 1 + got[f"{curve}_curve"][: len(payments)]
        total += (1 if side == "asset" else -1) * payments @ ((growth + got["shock"]) ** -years - growth**-years)
    assert total / got["tier1_capital"] == approx(value, rel=1e-5)


def test_lrmes(case):
    got, settings, value = case("lrmes", "lrmes_beta")
    beta = got["correlation"] * got["firm_volatility"] / got["market_volatility"]
    assert 1 - (1 - settings["lrmes.market_fall"]) ** beta == approx(value)
    assert 1 - np.exp(-settings["lrmes.mes_multiplier"] * got["mes"]) == approx(got["lrmes_mes"])
    firm, index = (closes(case.data, got.find(name).note, "Adj Close") for name in ("observations", "market_index"))
    refit = models.estimate_lrmes(
        firm, index, **{key.removeprefix("lrmes."): option for key, option in settings.items()}
    )
    assert (refit.lrmes_beta, refit.lrmes_simulated) == approx((value, got["lrmes_simulated"]), rel=1e-4)


def test_merton_volatility(case):
    got, _, value = case("merton_volatility", "asset_volatility")
    prices = closes(case.data, got.find("observations").note, "Close")
    assert models.estimate_merton(prices, got["market_cap"], got["debt"], got["rate"]).asset_volatility == approx(
        value, rel=1e-4
    )
    d = (np.log(got["asset_value"] / got["debt"]) + value**2 / 2) / value
    equity = got["asset_value"] * norm.cdf(d) - got["debt"] * norm.cdf(d - value)
    assert equity == approx(got["market_cap"], rel=1e-5)


@pytest.mark.parametrize("sources", ["filings", "plain files"])
def test_srisk(case, sources):
    which = {"day": "2021-12-31"} if sources == "filings" else {"bank": case.insurer, "day": "2012-12-31"}
    got, _, value = case("srisk", "srisk", **which)
    cap = got["filed_shares"] * got["split_factor"] * got["price"] if sources == "filings" else got["market_cap"]
    assert got["k"] * got["debt"] - (1 - got["k"]) * (1 - got["lrmes_beta"]) * cap == approx(value)
    assert got.find("debt").parts


def test_srisk_c(case):
    got, _, values = case("srisk_c", "srisk_c")
    k, redone = got["k"], []
    for scenario in (node for node in got.parts if node.name == "srisk_c"):
        lrmes = min(got["lrmes"] + scenario["gamma"] * got["liquidity_risk"], 1)
        debt = got["debt"] + scenario["drawdown_rate"] * got["unused_ci_commitments"]
        redone.append(k * debt - (1 - k) * (1 - lrmes) * got["market_cap"])
    assert redone == approx(values)


def test_a_missing_figure_is_explained_too(command, demo_published):
    options = ["--out", demo_published]
    for measure in ("lrmes", "srisk", "SRISK^C", "merton"):
        text = command("explain", "NEVERLAND", measure, *options)
        assert text.startswith("FICTIONAL") and "Result and inputs" in text
    assert "srisk = missing" in command("explain", "NEVERLAND", "srisk", *options)
    assert "assets differ" in command("explain", "mudfog", "csi", "--date", "2015-06-30", *options)
    assert "as early as 1990-01-01" in command("explain", "ATLANTIS", "csi", "--date", "1990-01-01", *options, status=1)
    assert "needs a stock" in command("explain", "mudfog", "srisk", *options, status=1)
