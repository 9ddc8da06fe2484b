"""The item map: which MDRM codes make up each concept, by form and date.

`codes` is a sum such as `RCxx2948! - RCxx3000` or `RCONF051 - 250*RCONF052`. `RCxx` is RCFD, else RCON; `RCxA` is
RCFA, else RCOA. A blank cell counts as zero unless `!` follows its code. Where rows overlap in time, the one that
starts latest is tried first, and the first whose terms are all known gives the value.
"""

import re
from functools import cache
from pathlib import Path

import pandas as pd

from bankrisk_dagster.errors import InputError
from bankrisk_dagster.locations import REFERENCE_DIR

ITEM_MAP = REFERENCE_DIR / "item_map.csv"

_TERM = re.compile(r"([+-]) (?:(\d+)\*)?([A-Za-z]{4})([A-Z0-9]{4})(!?)(?: |$)")
_PREFIXES = {
    "RCxx": [("RCFD", "consolidated"), ("RCON", "domestic")],
    "RCxA": [("RCFA", "consolidated"), ("RCOA", "domestic")],
}
# Only banks with foreign offices are asked for these, so for the others a missing column hides nothing.
_FOREIGN_OFFICES = "RCFN"
_NOT_MONEY = {"common_shares", "tier_code", "aoci_opt_out", "acquisition_date"}


def read_item_map(path: Path = ITEM_MAP) -> pd.DataFrame:
    """The map's rows. `item` is the row's line in the file."""
    items = pd.read_csv(path, dtype=str)
    for column in ("valid_from", "valid_to"):
        items[column] = pd.to_datetime(items[column], format="%Y-%m-%d")
    return items.assign(item=items.index + 2)


def item_terms(items: pd.DataFrame) -> pd.DataFrame:
    """One row for each code that a term of an item may be read from, `preference` 0 first."""
    rows = []
    for item, codes in zip(items["item"], items["codes"], strict=True):
        if _TERM.sub("", f"+ {codes}"):
            raise InputError(ITEM_MAP, f"cannot read {codes!r} as a sum of item codes", line=item)
        for term, (sign, factor, prefix, number, mark) in enumerate(_TERM.findall(f"+ {codes}")):
            weight = float(sign + (factor or "1"))
            default = [(prefix, "foreign" if prefix == _FOREIGN_OFFICES else "all")]
            for preference, (start, offices) in enumerate(_PREFIXES.get(prefix, default)):
                rows.append((item, term, start + number, preference, offices, weight, bool(mark)))
    return pd.DataFrame(rows, columns=["item", "term", "code", "preference", "offices", "weight", "must_be_filled"])


@cache
def mapped_codes() -> frozenset[str]:
    """Every code that the map uses. Readers load these and no others."""
    return frozenset(item_terms(read_item_map())["code"])


@cache
def date_codes() -> frozenset[str]:
    return _codes_of({"acquisition_date"})


@cache
def money_codes() -> frozenset[str]:
    """The codes of amounts. A term with a factor is a number of accounts."""
    terms = item_terms(read_item_map())
    return mapped_codes() - _codes_of(_NOT_MONEY) - set(terms["code"][terms["weight"].abs() != 1])


def _codes_of(concepts: set[str]) -> frozenset[str]:
    items = read_item_map()
    return frozenset(item_terms(items[items["concept"].isin(concepts)])["code"])
