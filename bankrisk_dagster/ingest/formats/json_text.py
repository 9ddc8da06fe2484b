"""JSON files, in any Unicode encoding."""

import json
from typing import Any

from bankrisk_dagster.ingest.formats.origin import Origin


def is_json(data: bytes, origin: Origin) -> bool:
    return origin.file_name.lower().removesuffix(".gz").endswith(".json") or data[:100].lstrip().startswith(b"{")


def decoded_json(data: bytes, origin: Origin) -> Any:
    if not data.strip():
        raise origin.error("the file is empty")
    if data[:100].lstrip().startswith(b"<"):
        raise origin.error("is a web page, not data; download it again")
    try:
        return json.loads(data, parse_int=_whole_number)
    except json.JSONDecodeError as error:
        raise origin.error(f"is not whole, valid JSON ({error.msg}); download it again", error.lineno) from None
    except (UnicodeDecodeError, RecursionError):
        raise origin.error("is not JSON in a Unicode encoding; download it again") from None


def _whole_number(digits: str) -> int | float:
    """Python refuses to read an integer of thousands of digits. As a float it is infinite, which readers reject."""
    return int(digits) if len(digits) < 20 else float(digits)
