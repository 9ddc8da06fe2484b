"""How well what a user typed fits a bank's name. Names match by whole words, so "US Bank" is not TrustCo Bank."""

import re
from functools import lru_cache

# What a name may end in, or begin with, without being another name.
_LEGAL_FORM = re.compile(
    r"^the | (the|na|national association|inc|incorporated|corp|corporation|co|company|llc|ltd|plc|fsb|ssb)$"
)
# How many times larger a bank must be to beat one whose name fits a step better.
SAME, SAME_BUT_FOR_FORM, STARTS, HOLDS_PHRASE, HOLDS_WORDS, HOLDS_LETTERS = 2, 1, 1 / 20, 1 / 200, 1 / 2000, 1e-9


def plain(text: str) -> str:
    """Lower-case words. Initials run together, so that U.S. and U S are both "us"."""
    words = " ".join(re.findall(r"\w+", re.sub(r"['’]", "", text.casefold()).replace("&", " and ")))
    return re.sub(r"\b(\w) (?=\w\b)", r"\1", words)


@lru_cache(maxsize=1000)
def _core(name: str) -> str:
    return name if (shorter := _LEGAL_FORM.sub("", name)) == name else _core(shorter)


def fit(typed: str, name: str, place: str) -> float:
    """0 if the name does not fit. All three are `plain`, and `typed` may end in words of the place."""
    words, places = typed.split(), set(place.split())
    best = _fit(typed, name)
    while len(words) > 1 and words.pop() in places:
        best = max(best, _fit(" ".join(words), name))
    return best


def _fit(typed: str, name: str) -> float:
    if typed == name:
        return SAME
    is_cut_short, typed, core = name.startswith(f"{typed} "), _core(typed), _core(name)
    if typed == core:
        return SAME_BUT_FOR_FORM
    if is_cut_short:
        return STARTS
    if f" {typed} " in f" {core} ":
        return STARTS if f"{core} ".startswith(f"{typed} ") else HOLDS_PHRASE
    return HOLDS_WORDS if set(typed.split()) <= set(name.split()) else HOLDS_LETTERS if typed in name else 0
