"""What each item code of the forms means, in a few words."""

import csv
from functools import cache

from bankrisk_dagster.locations import REFERENCE_DIR


def caption(code: str) -> str:
    """The caption of a code such as RCFD2170. Most captions are listed without the prefix, and hold for all."""
    captions = _captions()
    return captions.get(code) or captions.get(code[4:], "")


@cache
def _captions() -> dict[str, str]:
    with (REFERENCE_DIR / "item_captions.csv").open(encoding="utf-8", newline="") as file:
        return {row["code"]: row["caption"] for row in csv.DictReader(file)}
