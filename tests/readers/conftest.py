import io
import zipfile
from dataclasses import dataclass
from textwrap import dedent

import pandas as pd
import pytest

from bankrisk_dagster.ingest.datasets import bank_lists, fdic, firms, rates, scenarios, structure
from bankrisk_dagster.ingest.datasets.filings import filings_layout
from bankrisk_dagster.ingest.datasets.market import layouts
from bankrisk_dagster.ingest.formats.origin import Origin
from bankrisk_dagster.ingest.listing import part_of
from bankrisk_dagster.ingest.parse_cache import parse_file
from bankrisk_dagster.settings.inputs import InputSettings

LAYOUTS = {
    "y9c": filings_layout("y9c"),
    "call": filings_layout("call"),
    "structure": structure.STRUCTURE,
    "fdic": fdic.FDIC,
    "prices": layouts.PRICES,
    "rates": rates.RATES,
    "firms": firms.FIRMS,
    "scenarios": scenarios.SCENARIOS,
    "lists": bank_lists.LISTS,
    "market_caps": layouts.MARKET_CAPS,
    "balance_sheets": layouts.BALANCE_SHEETS,
}


def as_bytes(content):
    """Text is dedented, and a dict is a zip of its entries."""
    if isinstance(content, dict):
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, member in content.items():
                archive.writestr(zipfile.ZipInfo(name), as_bytes(member), zipfile.ZIP_DEFLATED)
        return buffer.getvalue()
    return dedent(content).removeprefix("\n").encode() if isinstance(content, str) else content


@dataclass
class Parsed:
    tables: dict[str, pd.DataFrame]
    messages: list[str]

    def rows(self, table, columns):
        """Tuples of `columns`, with dates as text and None for what is missing."""
        frame = self.tables[table][columns.split()]
        frame = frame.assign(**{name: days.dt.strftime("%F") for name, days in frame.select_dtypes("datetime").items()})
        return list(frame.round(10).astype(object).where(frame.notna(), None).itertuples(index=False, name=None))


@pytest.fixture(scope="session")
def packed():
    return as_bytes


@pytest.fixture(scope="session")
def parse(tmp_path_factory):
    """`parse("prices/A.csv", content, **input_settings)` reads one file as its part of the data folder does."""
    path = tmp_path_factory.mktemp("parse") / "file"

    def parse(name, content, **settings):
        path.write_bytes(as_bytes(content))
        origin = Origin(name, InputSettings(**settings))
        tables = parse_file(path, origin, LAYOUTS[part_of(name)])
        return Parsed({name: table.to_pandas() for name, table in tables.items()}, [i.message for i in origin.issues])

    return parse


@pytest.fixture
def folder(tmp_path_factory, project):
    """`folder({"prices/A.csv": content}, **input_settings)` is a Project on those files."""

    def folder(files, **settings):
        data = tmp_path_factory.mktemp("data")
        for name, content in files.items():
            (data / name).parent.mkdir(parents=True, exist_ok=True)
            (data / name).write_bytes(as_bytes(content))
        return project(data, inputs=settings)

    return folder
