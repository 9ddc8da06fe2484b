"""A what-if, as `bankrisk stress` prints it."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from bankrisk_dagster.measures.stress.what_if import WhatIf

Table = Mapping[str, np.ndarray]

_FILERS = {"call_bank": "banks", "y9c": "holders", "call_group": "groups of banks"}
_LEFT_OUT = "Shocks are before tax and earnings, on unchanged assets. Hedges and central-bank loans are left out."


def what_if_text(asked: WhatIf, everyone: Table, min_assets: float, top: int) -> list[str]:
    chosen = _where(everyone, ~(everyone["total_assets"] < min_assets))
    table, day = _where(chosen, chosen["status"] == "ok"), everyone["report_date"][0]
    noun = "banks" if asked.banks is not None else _FILERS[asked.basis or "call_bank"]
    lines = [
        f"What if: {_described(asked)}",
        f"On the balance sheets of {day}, for {len(table['bank']):,} of {len(chosen['bank']):,} {noun}",
    ]
    if len(table["bank"]):
        lines += ["", *_totals(table, asked.threshold), "", *_worst(table, top)]
    refused = _where(chosen, chosen["status"] != "ok")
    if len(refused["bank"]):
        lines += ["", "NOT ASSESSED"]
    for cause, count in Counter(refused["status"]).most_common():
        own = _where(refused, refused["status"] == cause)
        largest = ", ".join(map(str, own["name"][np.argsort(-own["total_assets"])[:3]]))
        lines.append(f"  {count:,}: {cause} ({largest}{' and others' if count > 3 else ''})")
    return [*lines, "", _LEFT_OUT]


def breaking_cells(table: Table, row: int) -> list[str]:
    forms = {"breaking_cre_loss": "{:.0%}", "breaking_rate_rise": "{:.0f} bp", "breaking_run": "{:.0%}"}
    return [_breaking_point(table[name][row], form) for name, form in forms.items()]


def _breaking_point(size: float, form: str) -> str:
    return "n/a" if math.isnan(size) else "withstands" if math.isinf(size) else form.format(size) if size else "below"


def _where(table: Table, chosen: np.ndarray) -> Table:
    return {name: column[chosen] for name, column in table.items()}


def _described(asked: WhatIf) -> str:
    shock, by_rate = asked.shock, dict[float, list[str]]()
    for category, rate in shock.losses.items():
        by_rate.setdefault(float(rate), []).append(category)
    parts = [
        *([f"capital falls to its lowest under {asked.scenario}, a rough projection"] if asked.scenario else []),
        *([f"rates move by {shock.rates:+g} bp"] if shock.rates else []),
        *(f"{100 * rate:g}% is lost on loans in {', '.join(names)}" for rate, names in by_rate.items()),
        *([f"{100 * shock.run:g}% of uninsured deposits leave"] if shock.run else []),
    ]
    return "; ".join(parts) or "nothing happens"


def _totals(table: Table, threshold: float) -> Iterator[str]:
    def counted(flags: np.ndarray) -> str:
        if np.isnan(flags).all():
            return "not assessed"
        return f"{np.sum(flags == 1):,} with ${table['total_assets'][flags == 1].sum() / 1000:,.1f}bn"

    def line(label: str, regulatory: str, marked: str) -> str:
        return f"{label:<24} {regulatory:>26} {marked:>26}"

    yield line("", "Tier 1 leverage ratio", "Marked equity")
    yield line(f"Below {100 * threshold:g}% afterwards", counted(table["is_below"]), counted(table["marked_is_below"]))
    yield line("Below it already", counted(table["was_below"]), counted(table["marked_was_below"]))
    regulatory = [table[f"{name}_loss"].sum() for name in ("credit", "rate", "run")]
    marked = [regulatory[0], table["marked_rate_loss"].sum(), 0]
    yield line("Loss", *(f"${sum(parts) / 1000:,.1f}bn" for parts in (regulatory, marked)))
    for at, label in enumerate(("loan losses", "rates", "forced sales")):
        if regulatory[at] or marked[at]:
            shares = (f"{parts[at] / sum(parts):.0%}" if sum(parts) else "" for parts in (regulatory, marked))
            yield line(f"  from {label}", *shares)
    if unmarked := np.isnan(table["marked_ratio"]).sum():
        yield f"Marked equity is not known for {unmarked:,} of them: it needs a Call Report of that quarter"
    if table["cannot_pay"].any():
        yield f"Unable to pay the run from cash, securities and loans: {counted(table['cannot_pay'])}"


def _worst(table: Table, top: int) -> Iterator[str]:
    def span(ratio: str, row: int) -> str:
        before, after = table[f"{ratio}_start"][row], table[ratio][row]
        return "n/a" if math.isnan(after) else f"{before:.1%} to {after:5.1%}"

    def line(name: str, assets: str, leverage: str, marked: str, *points: str) -> str:
        return f"{name[:38]:<38} {assets:>10} {leverage:>16} {marked:>17}" + "".join(f" {one:>10}" for one in points)

    yield line("Lowest leverage ratio first", "Assets, $m", "Leverage", "Marked equity", "CRE loss", "Rate rise", "Run")
    notes: dict[str, int] = {}
    for row in np.argsort(table["leverage_ratio"], kind="stable")[:top]:
        cells = [span("leverage_ratio", row), span("marked_ratio", row), *breaking_cells(table, row)]
        remarks = [
            f"since {table['fate'][row]}" if table["fate"][row] not in (None, "active") else "",
            "cannot pay" if table["cannot_pay"][row] else "",
            f"[{notes.setdefault(table['caution'][row], len(notes) + 1)}]" if table["caution"][row] else "",
        ]
        name = f"{(table['name'][row] or 'unnamed')[: 35 - len(table['bank'][row])]} ({table['bank'][row]})"
        yield " ".join(filter(None, [line(name, f"{table['total_assets'][row]:,.0f}", *cells), *remarks]))
    yield "The last three columns are breaking points: the least of that shock, with the others as given, that takes"
    yield "the leverage ratio below the threshold, or marked equity for a rate rise."
    yield from (f"[{number}] {caution}" for caution, number in notes.items())
