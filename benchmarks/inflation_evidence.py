"""The securities back-test under each method, and the bridge from our 2014Q2 loss to the paper's.

python -m benchmarks.inflation_evidence [holdout] [history] [bridge]
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from bankrisk_dagster.engine.graph import all_steps
from bankrisk_dagster.engine.opening import open_pipeline
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import parse_settings
from benchmarks.inflation import by_quarter, linked_folder
from benchmarks.validation_data import VALIDATION_DATA

US = VALIDATION_DATA / "us"
NO_PREPAYMENT = {"prepayment": {"level": 0, "response": 0}}
MODELS = {
    "buckets, no prepayment": {"method": "buckets", **NO_PREPAYMENT},
    "buckets": {"method": "buckets"},
    "vintages, no prepayment": NO_PREPAYMENT,
    "vintages (default)": {},
}
BRIDGE = {
    "buckets, no prepayment": MODELS["buckets, no prepayment"],
    "+ vintage coupons": NO_PREPAYMENT,
    "+ prepayment (default)": {},
    "+ Treasury and agency only": {"securities_scope": "government"},
}


def table(name: str, data: Path, out: Path, inflation: dict[str, Any]) -> pd.DataFrame:
    settings = parse_settings({"inflation": inflation}, __file__)
    with open_pipeline(all_steps(), Locations(data, out), settings) as pipeline:
        pipeline.build(name)
        return pipeline.warehouse.connection.table(name).df()


def score(banks: pd.DataFrame) -> pd.Series:
    """Against the reported gain, and against its change since the ledger opened at par. Totals are in billions."""
    assets, change = banks["total_assets"], banks["reported_gain"] - banks["opening_reported_gain"]
    modelled = banks["modelled_gain"] / assets
    return pd.Series(
        {
            "banks": len(banks),
            "modelled": banks["modelled_gain"].sum() / 1000,
            "reported": banks["reported_gain"].sum() / 1000,
            "rank": modelled.corr(banks["reported_gain"] / assets, method="spearman"),
            "change": change.sum(skipna=False) / 1000,
            "rank_change": modelled.corr(change / assets, method="spearman"),
        }
    )


def folder_to_2023(folder: Path) -> Path:
    """An extract's buckets from 2021Q4 on, and the schedules of 2023Q1 with their fair values."""
    formats = VALIDATION_DATA / "formats"
    return linked_folder(folder, US, [*(formats / "call-2023q1-partial").iterdir(), *(formats / "call-wide").iterdir()])


def holdout(scratch: Path) -> pd.DataFrame:
    return backtest(folder_to_2023(scratch / "data"), scratch / "out")


def history(scratch: Path) -> pd.DataFrame:
    return backtest(US, scratch / "out")


def backtest(data: Path, out: Path) -> pd.DataFrame:
    scores = {}
    for name, settings in MODELS.items():
        rows = table("securities_backtest", data, out, settings)
        rows = rows.query("status == 'ok' and total_assets > 500 and report_date > ledger_start")
        scores[name] = rows.groupby("report_date").apply(score)
    return pd.concat(scores)


def bridge(scratch: Path) -> pd.DataFrame:
    data = linked_folder(scratch / "data", US, by_quarter(US)[:4])
    steps = {name: table("inflation_exhibits", data, scratch / "out", settings) for name, settings in BRIDGE.items()}
    rows = pd.concat(steps).droplevel(1)
    rows = rows[(rows["report_date"] == "2014-06-30") & (rows["split"] == "all")]
    return 100 * rows.filter(regex=r"^(?!p\d).*_to_tier1|share_severe").T


def main(*parts: str) -> None:
    reports = {"holdout": holdout, "history": history, "bridge": bridge}
    for name in parts or reports:
        with tempfile.TemporaryDirectory() as scratch:
            print(reports[name](Path(scratch)).round(3).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
