"""A stored figure with the figures behind it, and how such a tree is printed."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from bankrisk_dagster.engine.schema import catalog
from bankrisk_dagster.present.banks import printable

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Figure:
    name: str
    value: Any
    unit: str = ""
    note: str = ""
    parts: Sequence["Figure"] = ()
    weight: float | None = None
    """Set where the figure is a term of the sum above it."""
    caption: str = ""
    """What an item code stands for."""


def stored(table: str, row: Row, column: str, *parts: Figure, note: str = "") -> Figure:
    unit = catalog.tables()[table].column(column).unit
    return Figure(column, row[column], "" if unit in ("fraction", "ratio") else unit, note, parts)


def cautions_in(row: Row, unmoved_by: Sequence[str] = ()) -> list[str]:
    """The row's cautions, without those that hold one of the phrases in `unmoved_by`."""
    parts = row["caution"].split("; ") if row.get("caution") else []
    return [part for part in parts if not any(phrase in part for phrase in unmoved_by)]


def lines(figure: Figure, depth: int = 1) -> Iterator[str]:
    indent = "  " * depth
    text = f"{_sign(figure.weight)}{figure.name} = {_value(figure.value)}"
    if figure.value is not None and figure.unit:
        text += f" {figure.unit}"
    if figure.caption:
        text += f"  {figure.caption}"
    if figure.note:
        text += f"  ({figure.note})"
    if isinstance(figure.value, list):
        yield from textwrap.wrap(
            text, 120, initial_indent=indent, subsequent_indent=indent + "    ", break_on_hyphens=False
        )
    else:
        yield indent + printable(text)
    for part in figure.parts:
        yield from lines(part, depth + 1)


def _sign(weight: float | None) -> str:
    if weight is None:
        return ""
    return ("+ " if weight > 0 else "- ") + ("" if abs(weight) == 1 else f"{abs(weight):g} × ")


def _value(value: Any) -> str:
    if isinstance(value, list):
        return "[" + " ".join(f"{number:.7g}" for number in value) + "]"
    # Enough digits for a reader to arrive at the stored result.
    return "missing" if value is None else f"{value:,.10g}" if isinstance(value, float) else str(value)
