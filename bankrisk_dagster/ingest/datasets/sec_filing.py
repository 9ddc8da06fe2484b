"""One 10-K or 10-Q from its own XBRL. The SEC's company facts can lag by months, and omit counts by class."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from bankrisk_dagster.ingest.datasets.sec_tags import BALANCE_SHEET_SHARES, COVER_SHARES, TAGS
from bankrisk_dagster.ingest.formats.xbrl import Fact, xbrl_facts

OWN_FILING = "fromFiling"
"""Marks company facts that were made from a filing. It holds notes on how."""

_TAXONOMY = {tag: taxonomy for taxonomy in ("dei", "us-gaap") for tag in TAGS[taxonomy]}
_CLASS_AXIS = "StatementClassOfStockAxis"
_NOT_COMMON = re.compile("Preferred|Warrant|Depositary|Treasury|Restricted", re.IGNORECASE)


def filing_as_facts(data: bytes, accession: str | None = None, filed: date | None = None) -> dict[str, Any] | None:
    """The filing in the shape of the SEC's company facts, or None if it has no XBRL. A ValueError says what is wrong.

    A filing does not say when it was filed. Without `filed`, it counts from its deadline or a little later.
    """
    facts = xbrl_facts(data, [*_TAXONOMY, "DocumentType", "EntityRegistrantName"])
    texts = {fact.tag: fact for fact in reversed(facts) if fact.unit is None}
    if "DocumentType" not in texts:
        return None
    form, cik, period_end = str(texts["DocumentType"].value), texts["DocumentType"].entity, texts["DocumentType"].day
    if not cik.isdecimal():
        raise ValueError("it names no CIK")
    numbers = [fact for fact in facts if fact.unit]
    notes: list[str] = []
    wanted = [fact for fact in numbers if not fact.members and fact.unit != "shares"]
    wanted += _share_counts([fact for fact in numbers if fact.unit == "shares"], notes)
    if filed is None:
        deadline = period_end + timedelta(days=75 if form.startswith("10-K") else 45)
        filed = max([deadline, *(fact.day for fact in wanted)])
        notes.append(f"the {form} does not say when it was filed, and counts from {filed}")
    stamp = {"accn": accession or f"{form} of {period_end}", "form": form, "filed": str(filed)}
    tree: dict[str, Any] = {}
    for fact in wanted:
        units = tree.setdefault(_TAXONOMY[fact.tag], {}).setdefault(fact.tag, {"units": {}})["units"]
        units.setdefault(fact.unit, []).append({"end": str(fact.day), "val": fact.value, **stamp})
    name = texts["EntityRegistrantName"].value if "EntityRegistrantName" in texts else None
    return {"cik": int(cik), "entityName": name, OWN_FILING: notes, "facts": tree}


def _share_counts(facts: list[Fact], notes: list[str]) -> Iterator[Fact]:
    """The latest count of all common shares on the cover, and in the balance sheet."""
    cover, sheet = (_latest(facts, tag) for tag in (COVER_SHARES, BALANCE_SHEET_SHARES))
    left_out = _classes_left_out(sheet)
    for counts in (cover, sheet):
        classes, whole = _by_class(counts), [fact for fact in counts if not fact.members]
        if whole:
            # The cover may have all classes even where the balance sheet's total has one.
            is_one_class = bool(left_out) and float(whole[0].value) < _total(sheet) + left_out / 2
            yield from (replace(fact, value=float(fact.value) + is_one_class * left_out) for fact in whole)
        elif classes:
            yield replace(counts[0], value=sum(classes.values()), members={})
    if left_out or len(_by_class(cover)) > 1:
        notes.append("its classes of common stock are added up, and all count at the listed one's price")


def _latest(facts: list[Fact], tag: str) -> list[Fact]:
    last = max((fact.day for fact in facts if fact.tag == tag), default=None)
    return [fact for fact in facts if fact.tag == tag and fact.day == last]


def _by_class(counts: list[Fact]) -> dict[str, float]:
    classes = {fact.members[_CLASS_AXIS]: float(fact.value) for fact in counts if [*fact.members] == [_CLASS_AXIS]}
    return {name: count for name, count in classes.items() if not _NOT_COMMON.search(name)}


def _total(counts: list[Fact]) -> float:
    return next((float(fact.value) for fact in counts if not fact.members), 0)


def _classes_left_out(counts: list[Fact]) -> float:
    """Some filers tag their voting shares as the total. That shows when the total is the count of one class alone."""
    total = _total(counts)
    alone = {fact.members.get(_CLASS_AXIS) for fact in counts if abs(float(fact.value) - total) < 0.002 * total}
    others = sum(count for name, count in _by_class(counts).items() if name not in alone)
    return others if alone - {None} and 0.002 * total < others < total / 2 else 0
