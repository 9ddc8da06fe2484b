"""Banks side by side, as `bankrisk compare` prints them."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.engine.schema.display import display
from bankrisk_dagster.errors import BankriskError
from bankrisk_dagster.measures.ratios.definitions import KEY_RATIOS, RATIOS
from bankrisk_dagster.measures.ratios.standing import ratio_row, standing_of
from bankrisk_dagster.present.any_figure import dated_values, figure_named
from bankrisk_dagster.present.banks import Bank, printable
from bankrisk_dagster.present.figures import Row, cautions_in
from bankrisk_dagster.present.notices import notices

_LABEL, _CELL = 40, 13
_ABSENT = "n/a"


def comparison(
    results: Results, banks: Sequence[Bank], day: date | None, peer_list: str | None, every_ratio: bool
) -> str:
    """No line mixes dates. The ratios are of the first bank's last well-covered quarter."""
    first = next(filter(None, (ratio_row(results, bank, day) for bank in banks)), None)
    if first is None:
        raise BankriskError("none of these banks has ratios" + (f" as early as {day}" if day else ""))
    quarter, notes = first["report_date"], dict[str, int]()
    rows = [ratio_row(results, bank, quarter, is_exact=True) or {} for bank in banks]
    standing = standing_of(results, first, peer_list)
    ids = [bank.id for bank in banks]
    lines = [
        *(f"{number}. {bank.described()}" for number, bank in enumerate(banks, 1)),
        f"Peers are {standing.peers_are}",
        "",
        _line(f"Quarter to {quarter}", [*(_heading(n, bank) for n, bank in enumerate(banks, 1)), "Peer median"]),
        _line("Source", [_marked(_source(row), cautions_in(row), notes) for row in rows]),
        _line(
            "Total assets, million",
            [f"{row['total_assets']:,.0f}" if row.get("total_assets") else _ABSENT for row in rows],
        ),
    ]
    shown = [(at, ratio) for at, ratio in enumerate(RATIOS) if every_ratio or ratio.name in KEY_RATIOS]
    for section, ratios in groupby(shown, key=lambda entry: entry[1].section):
        lines.append(section)
        for at, ratio in ratios:
            cells = [*(row.get(ratio.name) for row in rows), standing.peers.medians[at]]
            lines.append(
                _line(
                    f"  {ratio.label}",
                    [_ABSENT if cell is None or math.isnan(cell) else ratio.text(cell) for cell in cells],
                )
            )
    lines += ["Measures", *_measures(results, ids, day, notes), "", f"{_ABSENT}: not assessed, or it does not apply"]
    lines += [f"[{number}] {caution}" for caution, number in notes.items()]
    return "\n".join([*(results.notices if day else notices(results)), *map(printable, lines)])


def _measures(results: Results, ids: list[str], day: date | None, notes: dict[str, int]) -> Iterator[str]:
    entries = [
        (label, entry) for label, entry in display().show.items() if entry.headline and entry.table != "balance_sheets"
    ]
    for label, entry in sorted(entries, key=lambda pair: pair[1].headline or 0):
        found = dated_values(results, figure_named(f"{entry.table}.{entry.column}"), ids, day, only_well_covered=True)
        when = next((max(found[id]) for id in ids if id in found), None)
        cells = [
            _marked(
                entry.format.format(row["value"]).split(" of ")[0].removesuffix(" million"),
                cautions_in(row, entry.unmoved_by),
                notes,
            )
            if (row := found.get(id, {}).get(when or date.min))
            else _ABSENT
            for id in ids
        ]
        yield _line(f"  {label}" + (f", {when}" if when else ""), cells)


def _source(row: Row) -> str:
    if not row or row["status"] != "ok":
        return "not usable" if row else "no filing"
    return "FDIC totals" if row["source"] == "fdic" else row["basis"]


def _heading(number: int, bank: Bank) -> str:
    return f"{number}. {bank.ticker or bank.name}"[: _CELL - 1]


def _marked(text: str, cautions: list[str], notes: dict[str, int]) -> str:
    return text + (f"[{notes.setdefault('; '.join(cautions), len(notes) + 1)}]" if cautions else "")


def _line(label: str, cells: Sequence[str]) -> str:
    return f"{label:<{_LABEL}}" + "".join(f" {cell:>{_CELL - 1}}" for cell in cells)
