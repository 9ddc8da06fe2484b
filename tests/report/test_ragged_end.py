"""Each source of the demo is cut at a random date, and its newest date is left with a few banks."""

import random
import re
import zipfile
from dataclasses import dataclass

import duckdb
import pandas as pd
import pytest

from bankrisk_dagster.cli import main
from bankrisk_dagster.locations import DEMO_DIR, Locations
from bankrisk_dagster.present.terminal.summary import summary

QUARTERS = list(pd.date_range("2021-06-30", "2023-12-31", freq="QE"))
EARLY_FILERS = 3


@dataclass
class Ends:
    """Each source's last full date. The quarter or two months after it are thin."""

    y9c: pd.Timestamp
    call: pd.Timestamp
    fdic: pd.Timestamp
    prices: pd.Timestamp
    index: pd.Timestamp


def next_quarter(day):
    return day + pd.offsets.QuarterEnd()


def cut_filings(folder, part, name, last, draw):
    (folder / part).mkdir()
    for quarter in (day for day in QUARTERS if day <= next_quarter(last)):
        file = f"{part}/{name.format(quarter)}"
        with zipfile.ZipFile(DEMO_DIR / file) as source, zipfile.ZipFile(folder / file, "w") as target:
            members = {member: source.read(member).splitlines(keepends=True) for member in source.namelist()}
            filers = {line[:8] for lines in members.values() for line in lines if re.match(rb"\d{8}\D", line)}
            late = set() if quarter <= last else set(draw.sample(sorted(filers), len(filers) - EARLY_FILERS))
            for member, lines in members.items():
                target.writestr(member, b"".join(line for line in lines if line[:8] not in late))


def cut_prices(file, folder, last):
    lines = pd.read_csv(file, header=None, sep="\0")[0]
    days = pd.to_datetime(lines.str.extract(r"^(\d{4}-\d\d-\d\d)")[0])
    (folder / "prices" / file.name.removesuffix(".gz")).write_text("\n".join(lines[~(days > last)]) + "\n")


def cut_everything(folder, draw):
    quarter_ends = [draw.choice(QUARTERS[3:-1]) for _ in range(3)]
    days = pd.date_range("2022-09-30", "2023-12-31", freq="BME")
    ends = Ends(*quarter_ends, draw.choice(list(days)), draw.choice(list(days)))
    cut_filings(folder, "y9c", "BHCF{:%Y%m%d}.ZIP", ends.y9c, draw)
    cut_filings(folder, "call", "FFIEC CDR Call Bulk All Schedules {:%m%d%Y}.zip", ends.call, draw)
    totals = pd.read_csv(DEMO_DIR / "fdic/financials.csv.gz")
    dates = pd.to_datetime(totals.REPDTE.astype(str), format="%Y%m%d")
    early = totals[dates == next_quarter(ends.fdic)].sample(EARLY_FILERS, random_state=draw.randrange(1000))
    pd.concat([totals[dates <= ends.fdic], early]).to_csv(folder / "fdic/financials.csv", index=False)
    (folder / "prices").mkdir()
    for file in sorted(DEMO_DIR.glob("prices/*")):
        runs_on = file.name.startswith(("ATLANTIS", "LAPUTA"))
        last = ends.index if file.name.startswith("sp500") else ends.prices + pd.offsets.MonthEnd(2 * runs_on)
        cut_prices(file, folder, last)
    return ends


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_no_headline_is_of_a_thin_date_and_an_empty_list_says_what_was_not_assessed(
    seed, cut_demo, published, visit, capsys
):
    folder = cut_demo("firms.csv", "structure/All*", "rates/*", "fdic/FDIC*")
    ends = cut_everything(folder, random.Random(seed))
    out, shown = published(folder, previews=["csi"], market={"frequency": "monthly", "start": "2021-09-01"})
    text = summary(Locations(folder, out))
    dates = {line[2:19].strip(): re.search(r" (?:on|for) (\d{4}-\d\d-\d\d)", line) for line in text.splitlines()}
    dates = {label: pd.Timestamp(found[1]) for label, found in dates.items() if found}
    filed = max(ends.y9c, ends.call)
    assert dates["Liquidity risk"] == dates["CSI zones"] == filed and dates["Inflation ΔV"] == ends.call
    assert dates["Watch list"] == max(filed, ends.fdic)
    assert (
        dates["SRISK"] <= min(ends.prices, ends.index + pd.Timedelta(days=7))
        and dates["Asset volatility"] <= ends.prices
    )
    assert min(map(int, re.findall(r"(?:over|of) (\d+) (?:firms|filers|groups)", text))) >= 12

    with duckdb.connect(out / "bankrisk.duckdb", read_only=True) as results:
        counts = {"srisk_system": "firms", "system_totals": "filers", "csi_system": "banks"}
        for table, count in (counts | {"system_drawdowns": "banks", "system_conditions": "listed_firms"}).items():
            assert results.execute(f"SELECT min({count}) FROM {table}").fetchone()[0] >= 12, table
    assert f"| {filed.date()} |" in shown["csi"]["preview"].value.splitlines()[2]

    assert main(["watch", "--min-assets", "1e9", "--out", str(out)]) == 0
    watch = capsys.readouterr().out
    assert ": 0 banks" in watch
    unassessed = {
        "Run": ends.call < dates["Watch list"],
        "Market": dates["Asset volatility"] < dates["Watch list"] - pd.Timedelta(days=5),
    }
    unassessed["Credit"] = max(ends.fdic, ends.call) < dates["Watch list"]
    page = visit(out, "watch")
    for risk, is_unassessed in unassessed.items():
        line = next(line for line in watch.splitlines() if line.startswith(f"  {risk} risk"))
        assert ("NOT ASSESSED" in line and "bankrisk fetch" in line) if is_unassessed else "as of" in line, line
        assert not is_unassessed or f"{risk} risk was not assessed" in page.inner_text("#watch-coverage")
    headlines = visit(out, "overview").inner_text("#headlines")
    assert min(map(int, re.findall(r"(\d+) (?:listed firms|holding companies|banking groups|banks)", headlines))) >= 12
