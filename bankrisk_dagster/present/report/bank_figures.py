"""The measures in a bank's view, from `measures.toml` and the catalog."""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bankrisk_dagster.engine import catalog


@dataclass(frozen=True)
class Measure:
    name: str
    section: str
    label: str
    frame: str
    table: str
    unit: str
    worse: str
    reading: str
    formula: str
    needs: str
    inputs: list[catalog.Column]
    also: dict[str, str] = field(default_factory=dict)
    also_hidden: bool = False
    absent: str = "not estimated"


def load_measures(fill: Callable[[str], str]) -> list[Measure]:
    """`fill` puts the run's settings into each sentence on how to read a measure."""
    entries = tomllib.loads(Path(__file__).with_name("measures.toml").read_text("utf-8"))
    return [_measure(name, {**entry, "reading": fill(entry["reading"])}) for name, entry in entries.items()]


def _measure(name: str, entry: dict[str, Any]) -> Measure:
    table = catalog.tables()[entry["table"]]
    places = [text.rpartition(".") for text in entry["inputs"].split()]
    inputs = [catalog.tables()[source or table.name].column(column) for source, _, column in places]
    return Measure(**{"name": name, "formula": table.formula, "needs": table.needs, **entry, "inputs": inputs})
