"""The setting `inputs.columns`, which maps a user's headers to ours, and the refusal that leads to it."""

import json
from collections.abc import Sequence

from bankrisk_dagster.ingest.formats.labels import label, name_and_unit
from bankrisk_dagster.ingest.formats.origin import Origin, shown

_HEADERS_SHOWN = 20


def in_our_names(cells: Sequence[str], origin: Origin) -> list[str]:
    """The header with the user's mapping applied. A unit in the user's header is kept unless the mapping gives one."""
    cells = [cell.removeprefix("data.") for cell in cells]  # as pandas flattens a reply of BankFind
    mapping = {label(theirs): ours for theirs, ours in (origin.choice("columns") or {}).items()}
    if not mapping:
        return list(cells)
    renamed = [mapping.get(label(cell), mapping.get(name_and_unit(cell)[0])) for cell in cells]
    taken = {name_and_unit(name)[0] for name in renamed if name}

    def final(cell: str, name: str | None) -> str:
        if name is None:
            return "" if name_and_unit(cell)[0] in taken else cell
        unit = name_and_unit(cell)[1]
        return f"{name} ({unit})" if name and unit and unit != "currency" and not name_and_unit(name)[1] else name

    return list(map(final, cells, renamed))


def likeliest_header(rows: Sequence[Sequence[str]]) -> int:
    """The row with the most words in cells of their own. Titles have one cell, and data is mostly numbers."""
    words = [sum(any(map(str.isalpha, cell)) for cell in row) for row in rows]
    return words.index(max(words)) if any(words) else next((at for at, row in enumerate(rows) if any(row)), 0)


def listed(cells: Sequence[str]) -> str:
    names = [shown(cell) for cell in cells if cell]
    more = f" and {len(names) - _HEADERS_SHOWN:,} more" if len(names) > _HEADERS_SHOWN else ""
    return ", ".join(names[:_HEADERS_SHOWN]) + more if names else "nothing"


def mapping_advice(origin: Origin, lacking: Sequence[str], unknown: Sequence[str]) -> str:
    """The end of a refusal: the columns that are lacking, and the lines that would name them."""
    if not lacking:
        return ""
    only = unknown[0] if len(lacking) == len(unknown) == 1 and len(unknown[0]) < 80 else None
    lines = [f'{json.dumps(only or f"YOUR HEADER FOR {name}", ensure_ascii=False)} = "{name}"' for name in lacking]
    table = f"[inputs.columns.{json.dumps(origin.path, ensure_ascii=False)}]"
    ending = f". It lacks {' and '.join(lacking)}. If that has another header, add this to your settings:"
    return "\n  ".join([ending, table, *lines])
