"""The demo with each source cut at a date of its own, and its newest date left with a few banks."""

import re
import zipfile
from dataclasses import dataclass

import pandas as pd

from bankrisk_dagster.locations import DEMO_DIR

UNCUT = ("firms.csv", "structure/All*", "rates/*", "fdic/FDIC*", "lists/*", "scenarios/*")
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


def random_ends(draw):
    quarter_ends = [draw.choice(QUARTERS[3:-1]) for _ in range(3)]
    days = pd.date_range("2022-09-30", "2023-12-31", freq="BME")
    return Ends(*quarter_ends, draw.choice(list(days)), draw.choice(list(days)))


def cut_everything(folder, ends, draw):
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
