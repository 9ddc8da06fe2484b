"""The facts in an XBRL filing: an instance document, or the XHTML page that holds them inline."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, InvalidOperation
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_NIL = "{http://www.w3.org/2001/XMLSchema-instance}nil"


@dataclass(frozen=True)
class Fact:
    """Names are without their namespace."""

    tag: str
    value: float | str
    unit: str | None
    """None for text."""
    day: date
    """The instant, or the period's end."""
    entity: str
    members: dict[str, str]
    """The member on each axis. A fact about the whole firm has none."""


def xbrl_facts(data: bytes, tags: Collection[str]) -> list[Fact]:
    """The facts with these tags. Raises a ValueError that says why the document cannot be read."""
    if b"<!ENTITY" in data:
        raise ValueError("it declares XML entities, which no filing does")
    try:
        elements = list(ElementTree.fromstring(data.lstrip()).iter())
    except (ElementTree.ParseError, LookupError) as error:
        raise ValueError(f"it is not whole, well-formed XML: {error}") from None
    by_id = {(_name(part), part.get("id")): part for part in elements if _name(part) in ("context", "unit")}
    facts = []
    for element in elements:
        tag = _local(element.get("name", element.tag))
        if tag in tags and element.get("contextRef") and element.get(_NIL) not in ("true", "1"):
            context, unit = (by_id.get((kind, element.get(f"{kind}Ref"))) for kind in ("context", "unit"))
            if context is None or (unit is None and element.get("unitRef")):
                raise ValueError(f"the context or unit of its {tag} is missing")
            facts.append(_fact(tag, element, context, unit))
    return facts


def _fact(tag: str, element: Element, context: Element, unit: Element | None) -> Fact:
    parts = {_name(part): _text(part) for part in context.iter()}
    return Fact(
        tag=tag,
        value=_text(element) if unit is None else _number(tag, element),
        unit=None if unit is None else _local(_text(unit)),
        day=date.fromisoformat((parts.get("instant") or parts.get("endDate", ""))[:10]),
        entity=parts.get("identifier", ""),
        members=dict(_members(context)),
    )


def _members(context: Element) -> Iterator[tuple[str, str]]:
    for part in context.iter():
        if axis := part.get("dimension"):
            yield _local(axis), _local(_text(part))


def _number(tag: str, element: Element) -> float:
    """Inline, a number is as printed: with separators, in thousands or millions, and its sign apart."""
    text, style = _text(element), element.get("format", "").replace("-", "")
    if style.endswith(("fixedzero", "zerodash")) or text.lower() in ("no", "none"):
        return 0
    digits = text.replace(".", "").replace(",", ".") if "commadecimal" in style else text.replace(",", "")
    try:
        number = Decimal("".join(digits.split())).scaleb(int(element.get("scale", 0)))
        if not math.isfinite(number):
            raise InvalidOperation
    except (ArithmeticError, ValueError):
        raise ValueError(f"its {tag} is not a number: {text[:40]!r}") from None
    return float(-number if element.get("sign") == "-" else number)


def _name(element: Element) -> str:
    return _local(element.tag)


def _local(name: str) -> str:
    return name.rpartition("}")[2].rpartition(":")[2]


def _text(element: Element) -> str:
    return "".join(element.itertext()).strip()
