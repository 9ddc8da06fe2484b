"""Column headers as people write them: the name, and the unit that may follow it."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_UNIT_WORDS = {
    "thousands": "thousand thousands 000 000s k ths",
    "millions": "million millions m mm mn mil mio mln",
    "billions": "billion billions b bn bil bln",
    "trillions": "trillion trillions tn trn",
    "percent": "% pct percent percentage",
    "fraction": "fraction decimal",
    "basis_points": "bp bps",
}
_UNIT_OF = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_CURRENCY_CODES = "usd eur gbp chf jpy cad aud nzd sek nok dkk pln cny hkd sgd inr krw brl mxn zar"
_CURRENCY_OF = {code: code.upper() for code in _CURRENCY_CODES.split()}
_CURRENCY_OF |= {"€": "EUR", "euros": "EUR", "£": "GBP", "canadian": "CAD"}
_CURRENCIES = {*_CURRENCY_OF, "$", "¥", "dollars"}
_TRAILING_WORDS = {*_UNIT_OF, *_CURRENCIES, "in", "of", "us"}
_WORD = re.compile(r"[%$€£¥]|[^\W_]+")
_TITLE_UNIT = re.compile(
    r"(?:(?:\bin|\b(?:usd|eur|gbp|chf|cad|dollars)|[$€£(:])[\s,']*|^\s*)"
    r"(thousands?|millions?|billions?|trillions?|000s?|bn|mn|mm|(?<=[$€£])[mkb]|percent|basis points)\b"
)


@lru_cache(maxsize=20_000)
def label(header: str) -> str:
    """The letters and digits of a header in lower case: `Adj. Close` and `adj_close` are both `adjclose`."""
    return "".join(word for word in _words(header) if word.isalnum())


@lru_cache(maxsize=20_000)
def name_and_unit(header: str) -> tuple[str, str | None]:
    """`Assets ($bn)` is `assets` in `billions`. A currency alone gives the unit `currency`."""
    words = _words(header)
    tail: list[str] = []
    while len(words) > 1 and words[-1] in _TRAILING_WORDS:
        tail.append(words.pop())
        if tail[-1] == "$" and words[1:] and words[-1] in ("c", "ca"):
            words.pop()
    unit = next((_UNIT_OF[word] for word in tail if word in _UNIT_OF), "currency" if _CURRENCIES & {*tail} else None)
    return label("".join(words)), unit


def currency_in(text: str) -> str | None:
    """The ISO code of the one currency that a header or title names."""
    spelled = re.sub(r"(?i)\bus ?\$", " usd ", re.sub(r"(?i)\bca?\$", " cad ", text))
    named = {_CURRENCY_OF[word] for word in _words(spelled.replace("_", " "))[1:] if word in _CURRENCY_OF}
    return named.pop() if len(named) == 1 else None


def units_in(titles: Iterable[str]) -> set[str]:
    """The units that the lines above a header state, as in `Dollar amounts in thousands`."""
    found = {word for title in titles for word in _TITLE_UNIT.findall(title.lower())}
    return {_UNIT_OF.get(word, "basis_points") for word in found}


def _words(header: str) -> list[str]:
    return _WORD.findall(unicodedata.normalize("NFKC", header).lower())
