"""The securities back-test under each choice of method, and the bridge from our 2014Q2 loss to the paper's.

python -m benchmarks.inflation_evidence [backtest] [from_2022q3] [bridge]
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from bankrisk_dagster.engine.build.graph import all_steps
from bankrisk_dagster.engine.opening import open_pipeline
from bankrisk_dagster.locations import Locations
from bankrisk_dagster.settings import parse_settings
from benchmarks.inflation import by_quarter, linked_folder
from benchmarks.validation_data import VALIDATION_DATA

US, MORE = VALIDATION_DATA / "us", VALIDATION_DATA / "more"
NO_PREPAYMENT = {"prepayment": {"level": 0, "response": 0}}
MODELS: dict[str, dict[str, Any]] = {
    "default": {},
    "no mortgage rate": {"use_mortgage_rate": False},
    "no calls": {"call_rate": 0},
    "opened at par": {"renewal": 1},
}
BRIDGE = {
    "buckets, no prepayment": {"method": "buckets", **NO_PREPAYMENT},
    "+ vintage coupons": NO_PREPAYMENT,
    "+ prepayment (default)": {},
    "+ Treasury and agency only": {"securities_scope": "government"},
}


def table(name: str, data: Path, out: Path, inflation: dict[str, Any]) -> pd.DataFrame:
    settings = parse_settings({"inflation": inflation}, __file__)
    with open_pipeline(all_steps(), Locations(data, out), settings) as pipeline:
        pipeline.build(name)
        return pipeline.warehouse.connection.table(name).df()


def folder_with_extract(folder: Path) -> Path:
    """A researcher's extract from 2021Q4 on, and three schedules of 2023Q1."""
    formats = VALIDATION_DATA / "formats"
    return linked_folder(folder, US, [*(formats / "call-2023q1-partial").iterdir(), *(formats / "call-wide").iterdir()])


def folder_from_2022q3(folder: Path) -> Path:
    """A history that starts after most of the rise in rates."""
    return linked_folder(folder, US, by_quarter(MORE)[-5:])


def backtest(scratch: Path) -> pd.DataFrame:
    return _by_model(linked_folder(scratch / "data", US, by_quarter(US) + by_quarter(MORE)), scratch / "out")


def from_2022q3(scratch: Path) -> pd.DataFrame:
    return _by_model(folder_from_2022q3(scratch / "data"), scratch / "out")


def _by_model(data: Path, out: Path) -> pd.DataFrame:
    found = {name: table("securities_backtest_by_class", data, out, settings) for name, settings in MODELS.items()}
    rows = pd.concat(found, names=["model"]).reset_index().query("claim_class == 'all'")
    return rows.pivot(index="report_date", columns="model", values=["total_gap", "rank_correlation"])


def bridge(scratch: Path) -> pd.DataFrame:
    data = linked_folder(scratch / "data", US, by_quarter(US)[:4])
    steps = {name: table("inflation_exhibits", data, scratch / "out", settings) for name, settings in BRIDGE.items()}
    rows = pd.concat(steps).droplevel(1)
    rows = rows[(rows["report_date"] == "2014-06-30") & (rows["split"] == "all")]
    return 100 * rows.filter(regex=r"^(?!p\d).*_to_tier1|share_severe").T


def main(*parts: str) -> None:
    reports = {"backtest": backtest, "from_2022q3": from_2022q3, "bridge": bridge}
    for name in parts or reports:
        with tempfile.TemporaryDirectory() as scratch:
            print(reports[name](Path(scratch)).round(3).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
