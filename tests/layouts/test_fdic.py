import json

import pandas as pd
import pytest

from bankrisk_dagster.errors import InputError
from tests.layouts.conftest import as_csv, zipped

BANK = {
    "CERT": 31,
    "REPDTE": "20221231",
    "ASSET": 640_000,
    "EQ": 52_000,
    "LNLSGR": 410_000,
    "NCLNLS": 7_000,
    "NETINC": -900,
}
REPLY = {"meta": {"total": 1}, "data": [{"data": BANK | {"DEP": None}, "score": 0}]}


def part(*fields):
    return pd.DataFrame([BANK])[["CERT", "REPDTE", *fields]]


TOPICS = {"assets.csv": part("ASSET", "EQ"), "loans.csv": part("LNLSGR", "NCLNLS"), "income.csv": part("NETINC")}
LAYOUTS = {
    "reply": {"fdic/a.json": json.dumps(REPLY)},
    "records": {"fdic/a.json": json.dumps([BANK])},
    "flattened": {"fdic/a.csv": pd.json_normalize(REPLY["data"])},
    "by column": {"fdic/a.csv": part("ASSET", "EQ", "LNLSGR"), "fdic/b.csv": part("ASSET", "NCLNLS", "NETINC")},
    "loose topics": {f"fdic/{name}": rows for name, rows in TOPICS.items()},
    "sdi": {
        "fdic/All_Reports_20190331.zip": zipped(
            {name: as_csv(rows.rename(columns=str.lower)) for name, rows in TOPICS.items()}
            | {"Fiduciary.csv": "cert,repdte,trexer\n31,12/31/2022,1"}
        )
    },
}


@pytest.mark.parametrize("files", LAYOUTS.values(), ids=LAYOUTS)
def test_each_layout_gives_one_whole_row(folder, files):
    project = folder(files)
    (row,) = project.table("fdic_financials").itertuples()
    assert (row.fdic_cert, str(row.report_date.date()), row.total_assets, row.equity) == (31, "2022-12-31", 640, 52)
    assert (row.gross_loans, row.nonperforming_loans, row.net_income_ytd) == (410, 7, -0.9) and pd.isna(row.deposits)
    assert project.issues("fdic_financials").empty


def test_a_file_in_another_unit_fills_no_blank(folder):
    project = folder({"fdic/a.csv": part("ASSET", "EQ", "LNLSGR"), "fdic/b.csv": part("NCLNLS").assign(ASSET=640)})
    assert project.table("fdic_financials").nonperforming_loans.isna().all()
    said = " ".join(project.issues("fdic_financials").message)
    assert "total_assets" in said and "no column for NCLNLS" in said


def test_totals_in_dollars_are_refused_or_reported(folder):
    with pytest.raises(InputError, match=r"too large to be in thousands.*amount_unit"):
        folder({"fdic/a.csv": part("EQ").assign(ASSET=3 * 10**12)}).table("fdic_financials")
    later = part("EQ").assign(REPDTE=20230331, ASSET=650_000_000)
    project = folder({"fdic/a.csv": part("ASSET"), "fdic/b.csv": later})
    assert "another unit than thousands" in " ".join(project.issues("fdic_financials").message)
